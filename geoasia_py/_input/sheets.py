"""A table from a file of any kind: text, an Excel workbook, or the oedometer groups of an AGS4 file."""

import io
import logging
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from geoasia_py._errors import CaseError, Mistake
from geoasia_py._input.keys import look_up
from geoasia_py._input.tables import MAX_BYTES, Grid, grid_of, parted
from geoasia_py._input.text import decode, read_bytes
from geoasia_py._input.units import plain

MAX_CELLS = 2_000_000
SPECIMEN = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID", "SPEC_REF", "SPEC_DPTH")


def read_grids(path: Path) -> dict[str, Grid]:
    """Every table in a file, by the name of its sheet or its AGS4 specimen. A text file has one, with no name."""
    data = read_bytes(path, MAX_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise CaseError(f"{path}: is an old or encrypted workbook; save it as .xlsx or .csv")
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data, path)
    text = decode(data, path, western=True)
    return _oedometers(text, path) if re.match(r'\s*"?GROUP"?,', text) else {"": grid_of(text, path)}


def read_grid(path: Path, sheet: str | None = None) -> Grid:
    grids = read_grids(path)
    if sheet is None and len(grids) > 1:
        raise CaseError(f"{path}: holds several tables; say which `sheet`: {', '.join(list(grids)[:40])}")
    try:
        return next(iter(grids.values())) if sheet is None else grids[look_up(sheet, filter(None, grids), "sheet", ())]
    except Mistake as mistake:
        raise CaseError(f"{path}: {mistake.cause}") from None


def _word(cell: Any) -> str:
    """As the sheet shows it: a cell formatted as a percentage holds a hundredth of that."""
    if isinstance(cell.value, int | float) and "%" in re.sub(r'".*?"|\\.', "", cell.number_format or ""):
        return f"{100 * cell.value:.15g}%"
    return "" if cell.value is None else plain(" ".join(str(cell.value).split()))


def _workbook(data: bytes, path: Path) -> dict[str, Grid]:
    import openpyxl

    sheets, cells = dict[str, list[list[str]]](), 0
    too_large = CaseError(f"{path}: is past the limit of {MAX_CELLS:,} cells, or {4 * MAX_BYTES / 1e6:g} MB unpacked")
    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 4 * MAX_BYTES:
            raise too_large
        with warnings.catch_warnings(action="ignore"):
            for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()
                for row in sheet.iter_rows():
                    if (cells := cells + len(row) + 1) > MAX_CELLS:
                        raise too_large
                    sheets.setdefault(sheet.title, []).append([_word(cell) for cell in row])
    except CaseError:
        raise
    except Exception:  # openpyxl passes on whatever its parsers raise
        raise CaseError(f"{path}: is damaged, or is not an Excel workbook") from None
    grids = {}
    for title, rows in sheets.items():
        margin = min((next(i for i, word in enumerate(row) if word) for row in rows if any(row)), default=0)
        try:
            grids[title] = parted(f"{path}[{title}]", [row[margin:] for row in rows])
        except CaseError:
            continue
    if not grids:
        raise CaseError(f"{path}: holds no rows of numbers")
    return grids


def _oedometers(text: str, path: Path) -> dict[str, Grid]:
    """CONS has a row for each load. A load's opening void ratio has more digits than the last one's closing value."""
    from python_ags4 import AGS4

    logging.getLogger("python_ags4").setLevel(logging.CRITICAL)
    try:
        groups = AGS4.AGS4_to_dict(
            io.StringIO(re.sub(r"(?<![ \t])[ \t]+$", "", text, flags=re.MULTILINE)), get_line_numbers=True
        )[0]
    except Exception as error:  # as above
        raise CaseError(f"{path}: is not valid AGS4: {error}") from None
    columns = groups.get("CONS", {})
    if not {"LOCA_ID", "CONS_INCF", "CONS_INCE"} <= set(columns):
        raise CaseError(f"{path}: has no group CONS with LOCA_ID, CONS_INCF and CONS_INCE, so no oedometer tests")
    rows = [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]
    unit, tests = next((row["CONS_INCF"] for row in rows if row["HEADING"] == "UNIT"), ""), dict[tuple, list]()
    for row in rows:
        if row["HEADING"] == "DATA":
            tests.setdefault(tuple(row.get(key) for key in SPECIMEN), []).append(row)
    grids: dict[str, Grid] = {}
    for loads in tests.values():
        loads.sort(key=lambda row: int(row["CONS_INCN"]) if row.get("CONS_INCN", "").isdecimal() else 0)
        name = f"{loads[0]['LOCA_ID']} {loads[0].get('SPEC_DPTH') or loads[0].get('SAMP_TOP', '')}".strip()
        name += f" ({len(grids) + 1})" * (name in grids)
        opening = [row.get("CONS_IVR", "") for row in loads]
        table = [["0", opening[0]]]
        table += [[row["CONS_INCF"], e or row["CONS_INCE"]] for row, e in zip(loads, [*opening[1:], ""], strict=True)]
        lines = [row["line_number"] for row in [loads[0], *loads]]
        grids[name] = Grid(f"{path}[{name}]", [["vertical stress", "void ratio"], [unit, ""]], table, lines)
    if not grids:
        raise CaseError(f"{path}: its group CONS has no rows")
    return grids
