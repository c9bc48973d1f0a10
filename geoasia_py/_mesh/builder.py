"""The built-in mesher: level layers, with an embankment on them."""

import numpy as np

from geoasia_py._constants import Floats, Ints
from geoasia_py._errors import KeyPath, Mistake
from geoasia_py._mesh.keys import Divided, Embankment, MeshKeys, Span
from geoasia_py._mesh.mesh import MAX_CELLS, Mesh

BANK = ("mesh", "embankment")


def build(keys: MeshKeys) -> Mesh:
    _refuse_large(sum(span.cells for span in keys.x) * sum(layer.cells for layer in keys.layers))
    x = _lines(keys.x, ("mesh", "x"))
    heights = [keys.top]
    for i, layer in enumerate(keys.layers):
        heights += list(_divide(heights[-1], heights[-1] - layer.thickness, layer, ("mesh", "layers", i)))
    if keys.embankment:
        x = _through(x, keys.embankment.toe)
    points = np.stack(np.meshgrid(x, heights[::-1]), axis=-1).reshape(-1, 2)
    grid = np.arange(len(points)).reshape(len(heights), len(x))
    cells = _quadrilaterals(grid)
    rows = np.arange(len(cells)).reshape(len(heights) - 1, -1)[::-1]
    ends = np.cumsum([layer.cells for layer in keys.layers])
    named = [(layer.name, rows[end - layer.cells : end].ravel()) for layer, end in zip(keys.layers, ends, strict=True)]
    if bank := keys.embankment:
        added, fill = _embankment(bank, points, grid[-1][x <= bank.toe])
        numbers = len(cells) + np.arange(len(fill))
        named += [(f"{bank.name}_{i + 1}", lift) for i, lift in enumerate(np.split(numbers, bank.lifts))]
        named.append((bank.name, numbers))
        points, cells = np.vstack([points, added]), np.vstack([cells, fill])
    names = [name for name, _ in named]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise Mistake(("mesh", "layers"), f"the name '{repeated[0]}' is given to two regions")
    return with_sides(Mesh(points, cells, dict(named), {}))


def with_sides(mesh: Mesh) -> Mesh:
    """Name the sides of the box round a mesh. `top` is every other face, since any may come to be exposed."""
    nodes = mesh.points[mesh.face_nodes]
    low, high = mesh.points.min(axis=0), mesh.points.max(axis=0)
    planes = {"left": (0, low), "right": (0, high), "bottom": (-1, low)}
    if mesh.dimension == 3:
        planes |= {"front": (1, low), "back": (1, high)}
    on = {name: (abs(nodes[..., i] - at[i]) <= 1e-9 * mesh.size).all(axis=1) for name, (i, at) in planes.items()}
    on["top"] = ~np.any(list(on.values()), axis=0)
    sides = {name: np.flatnonzero(flags) for name, flags in on.items() if flags.any()}
    return Mesh(mesh.points, mesh.cells, mesh.regions, sides | mesh.boundaries, mesh.notices)


def _refuse_large(cells: int) -> None:
    if cells > MAX_CELLS:
        raise Mistake(("mesh",), f"{cells:,} cells are more than the limit of {MAX_CELLS:,}")


def _divide(start: float, end: float, part: Divided, key: KeyPath) -> Floats:
    """The far side of each cell."""
    if abs(np.log(part.growth)) * (part.cells - 1) > np.log(1e6):
        raise Mistake((*key, "growth"), "makes one cell over a million times as large as another")
    sums = np.cumsum(part.growth ** np.arange(part.cells, dtype=float))
    lines = np.r_[start + (end - start) * sums[:-1] / sums[-1], end]
    if abs(np.diff(np.r_[start, lines])).min() < max(1e-7, 1e-10 * abs(end)):
        raise Mistake(key, "its cells are too small to be told apart")
    return lines


def _lines(spans: list[Span], key: KeyPath) -> Floats:
    lines = [spans[0].from_ or 0.0]
    for i, span in enumerate(spans):
        if span.from_ not in (None, lines[-1]):
            raise Mistake((*key, i, "from"), f"must be {lines[-1]:g}, where the span before it ends")
        if span.to <= lines[-1]:
            raise Mistake((*key, i, "to"), f"must be beyond {lines[-1]:g}, where this span starts")
        lines += list(_divide(lines[-1], span.to, span, (*key, i)))
    return np.array(lines)


def _through(x: Floats, toe: float) -> Floats:
    """The lines, with one of them at the toe."""
    if not x[0] < toe <= x[-1]:
        raise Mistake((*BANK, "toe"), f"must lie on the ground, which runs from {x[0]:g} to {x[-1]:g}")
    nearest = int(np.argmin(abs(x - toe)))
    return np.union1d(np.delete(x, nearest) if 0 < nearest < len(x) - 1 else x, [toe])


def _quadrilaterals(grid: Ints) -> Ints:
    return np.stack([grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]], axis=-1).reshape(-1, 4)


def _embankment(bank: Embankment, points: Floats, base: Ints) -> tuple[Floats, Ints]:
    """Further points and cells: each row is the row of ground nodes under the bank, narrowed to fit."""
    x, ground = points[base, 0], points[base[0], 1]
    width = x[-1] - x[0]
    if bank.slope * bank.height >= width:
        raise Mistake(
            (*BANK, "height"), f"leaves no crest: the slope needs {bank.slope * bank.height:g} m of {width:g}"
        )
    rows = bank.lifts * (bank.cells or int(np.clip(round(bank.height / bank.lifts / np.diff(x).mean()), 1, 20)))
    _refuse_large(len(points) + rows * len(base))
    rise = np.linspace(0, bank.height, rows + 1)[1:, None]
    across = x[0] + (x - x[0]) * (1 - bank.slope * rise / width)
    added = np.stack([across, np.broadcast_to(ground + rise, across.shape)], axis=-1).reshape(-1, 2)
    return added, _quadrilaterals(np.vstack([base, len(points) + np.arange(len(added)).reshape(rows, -1)]))
