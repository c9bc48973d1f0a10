"""CSV files that a spreadsheet opens safely."""

import csv
import math
from collections.abc import Iterable
from pathlib import Path


def _entry(value: object) -> str:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    assert isinstance(value, int | float)
    return "" if math.isnan(value) else f"{value + 0:.15g}"


class Table:
    def __init__(self, path: Path, header: list[str], words: Iterable[str] = ()) -> None:
        """`words` is the text that the rows will hold. Excel needs a byte-order mark if any is not ASCII."""
        encoding = "utf-8" if all(word.isascii() for word in [*header, *words]) else "utf-8-sig"
        self.file = path.open("w", encoding=encoding, newline="")
        self.writer = csv.writer(self.file)
        self.add(header)

    def add(self, row: Iterable[object]) -> None:
        self.extend([row])

    def extend(self, rows: Iterable[Iterable[object]]) -> None:
        self.writer.writerows(map(_entry, row) for row in rows)
        self.file.flush()

    def close(self) -> None:
        self.file.close()
