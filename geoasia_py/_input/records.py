"""Ground motion records as they are downloaded: K-NET and KiK-net, PEER, JMA, and plain columns."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geoasia_py._constants import Floats
from geoasia_py._errors import CaseError
from geoasia_py._input.tables import MAX_BYTES, Grid, grid_of
from geoasia_py._input.text import read_text

FLOAT = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
UNIT = r"(?<![a-z])(gal|g|[cm]?m/s(?:ec)?(?:\^?2|/s(?:ec)?))(?![a-z])"


class Accelerogram(NamedTuple):
    values: Floats
    step: float | None  # None if the file does not state it
    unit: str | None


def read_record(path: Path, component: str | None) -> Accelerogram:
    text = read_text(path, MAX_BYTES)
    try:
        if re.search(r"^\s*Scale Factor", text[:3000], re.MULTILINE):
            record = _knet(text)
        elif re.search(r"NPTS.{0,20}DT", text[:1000], re.IGNORECASE):
            record = _peer(text)
        else:
            record = _columns(grid_of(text, path), component)
    except CaseError:
        raise
    except (ValueError, IndexError, ZeroDivisionError) as error:
        raise CaseError(f"{path}: {error if type(error) is ValueError else 'its header is damaged'}") from None
    if len(record.values) < 2 or not np.isfinite(record.values).all():
        raise CaseError(f"{path}: needs at least two values, with none missing")
    return record


def _counted(values: Floats, count: float) -> Floats:
    if len(values) < count:
        raise ValueError(f"is cut short: it has {len(values)} of the {count:.0f} values that its header promises")
    return values


def _knet(text: str) -> Accelerogram:
    """Counts, whose zero is arbitrary, so their mean is taken off."""
    head, body = re.split(r"^\s*Memo\..*$", text, maxsplit=1, flags=re.MULTILINE)
    rate, seconds, scale = (
        [float(x) for x in re.findall(FLOAT, re.findall(rf"{label}(.*)", head)[0])]
        for label in (r"Sampling Freq\(Hz\)", r"Duration Time\(s\)", "Scale Factor")
    )
    counts = _counted(np.array(body.split(), float), rate[0] * (seconds[0] - 1))
    return Accelerogram((counts - counts.mean()) * scale[0] / scale[1], 1 / rate[0], "gal")


def _peer(text: str) -> Accelerogram:
    """`NPTS= 2000, DT= .02 SEC`, or `2000 .02 NPTS, DT`. Values in fixed columns may touch."""
    head, line, body = re.split(r"^(.*NPTS.*)$", text, maxsplit=1, flags=re.MULTILINE | re.IGNORECASE)
    if re.search(r"(VELOCITY|DISPLACEMENT) TIME", head, re.IGNORECASE):
        raise ValueError("is not a record of acceleration; use the .AT2 file")
    count, step = map(float, re.findall(FLOAT, line)[:2])
    body = re.sub(r"(?<=\d)-", " -", body.partition("***")[0])
    return Accelerogram(
        _counted(np.array(body.split(), float), count)[: int(count)], step, _unit(head.partition("UNITS OF")[2])
    )


def _unit(words: str) -> str | None:
    found = re.search(UNIT, words.lower())
    return re.sub(r"/s(ec)?(\^?2|/s(ec)?)", "/s2", found[1]) if found else None


def _columns(grid: Grid, component: str | None) -> Accelerogram:
    """JMA's CSV has a rate and a unit in its header, and no column of time."""
    head = "\n".join(" ".join(row) for row in grid.heads)
    rate = re.search(rf"SAMPLING RATE\s*=\s*({FLOAT})", head, re.IGNORECASE)
    stated = re.search(r"UNIT.*", head, re.IGNORECASE)
    step, first = 1 / float(rate[1]) if rate else None, int(rate is None and grid.width > 1)
    if first:
        times = grid.numbers(0)
        if len(times) > 2 and times[0] == len(times) - 1 and times[0] > times[1]:  # a line of count and step
            grid, times = grid._replace(rows=grid.rows[1:], lines=grid.lines[1:]), times[1:]
        step = float(np.ptp(times)) / max(len(times) - 1, 1)
        if not (off := abs(times - times[0] - step * np.arange(len(times)))).max() < 0.25 * step:
            raise ValueError(
                f"its first column must be evenly spaced times, and is not near line {grid.lines[off.argmax()]}"
            )
        if re.search(r"\bms(ec)?\b", grid.label(0)):
            step /= 1000
    names = {
        re.sub(r"\W.*", "", grid.label(i).split(" ")[-1 if rate else 0].replace("-", "")).upper() or str(i + 1): i
        for i in range(first, grid.width)
    }
    numbers = {str(i + 1): i for i in range(first, grid.width)}
    column = first if component is None and len(numbers) == 1 else (numbers | names).get(str(component).upper())
    if column is None:
        raise ValueError(f"say which `component` to use: {', '.join(names)}")
    return Accelerogram(grid.numbers(column), step, _unit(grid.label(column)) or _unit(stated[0] if stated else ""))
