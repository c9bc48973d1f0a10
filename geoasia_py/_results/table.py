"""CSV files that a spreadsheet opens safely."""

import csv
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from geoasia_py._results.folder import replace


def _entry(value: object) -> str:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    assert isinstance(value, int | float)
    return "" if math.isnan(value) else f"{value + 0:.15g}"


class Table:
    def __init__(
        self, path: Path, header: list[str], words: Iterable[str] = (), rows: Iterable[Iterable[object]] = ()
    ) -> None:
        """`words` is the text that the rows will hold. Excel needs a byte-order mark if any is not ASCII.

        The header and the first `rows` take the place of an earlier file in one step.
        """
        encoding = "utf-8" if all(word.isascii() for word in [*header, *words]) else "utf-8-sig"
        draft = path.with_suffix(".draft")
        with draft.open("w", encoding=encoding, newline="") as file:
            csv.writer(file).writerows(map(_entry, row) for row in chain([header], rows))
        replace(draft, path)
        self.file = path.open("a", encoding="utf-8", newline="")
        self.writer = csv.writer(self.file)

    def add(self, row: Iterable[object]) -> None:
        self.writer.writerow(map(_entry, row))
        self.file.flush()

    def close(self) -> None:
        self.file.close()


def write_table(path: Path, columns: Mapping[str, Sequence[Any]]) -> None:
    words = (value for column in columns.values() for value in column if isinstance(value, str))
    Table(path, list(columns), words, zip(*columns.values(), strict=True)).close()


def write_rows(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    names = dict.fromkeys(name for row in rows for name in row)
    write_table(path, {name: [row.get(name, math.nan) for row in rows] for name in names})
