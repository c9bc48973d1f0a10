"""The folder that a command writes to. Earlier results are replaced only when that is asked for."""

from itertools import count
from os import PathLike
from pathlib import Path

from geoasia_py._errors import CaseError
from geoasia_py._input.document import Document

OURS = (
    "results.h5",
    "results.pvd",
    "history.csv",
    "history.png",
    "mechanism.png",
    "readings.png",
    "profiles.csv",
    "shaking.png",
    "spectra.csv",
    "spectra.png",
    "stress_paths.png",
    "sand_pile.csv",
    "sand_pile.png",
    "vtk/frame_*.vtu",
)


def _results_in(folder: Path) -> list[Path]:
    return [path for pattern in OURS for path in folder.glob(pattern)]


def prepare_folder(document: Document, out: str | PathLike[str] | None, overwrite: bool) -> Path:
    """Without `out`, the first free one of NAME_results, NAME_results_2 and so on, beside the input."""
    names = (document.folder / f"{document.stem}_results{f'_{i}' if i > 1 else ''}" for i in count(1))
    folder = Path(out) if out is not None else next(name for name in names if overwrite or not _results_in(name))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        earlier = _results_in(folder)
        if earlier and not overwrite:
            raise CaseError(f"{folder}: holds earlier results; choose another folder, or replace them with --overwrite")
        for path in earlier:
            path.unlink()
    except OSError as error:
        raise CaseError(f"{folder}: cannot be used for the results: {error.strerror}") from None
    return folder
