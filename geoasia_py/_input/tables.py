"""Tables as instruments and spreadsheets write them: title and unit rows, any separator, decimal commas."""

import csv
import re
from typing import NamedTuple

import numpy as np

from geoasia_py._constants import Floats
from geoasia_py._errors import CaseError, KeyPath, Mistake
from geoasia_py._input.keys import look_up
from geoasia_py._input.units import plain

MAX_BYTES = 50_000_000
NUMERIC = re.compile(
    r"[-+]?(\d[\d.,]*|[.,]\d+)([eEdD][-+]?\d+)?%?|\d{1,4}[-/.年]\d{1,2}[-/.月]\d{1,4}日?([ T][\d:.]+Z?)?"
)
SUMMARY = re.compile(r"(mean|average|avg|max(imum)?|min(imum)?|total|sum|std(ev)?|平均|最[大小]|合計)値?[.:]?", re.I)
BLANKS = ("", "-", "--", "nan", "na", "n/a", "null", "#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?")


class Grid(NamedTuple):
    """A table's text, parted into the rows above the data and the data."""

    name: str
    heads: list[list[str]]
    rows: list[list[str]]
    lines: list[int]

    @property
    def width(self) -> int:
        return max(len(row) for row in self.rows)

    def words(self, column: int) -> list[str]:
        return [row[column] if column < len(row) else "" for row in self.rows]

    def label(self, column: int) -> str:
        """The column's name and unit, from the last two rows above it that have several entries."""
        rows = [row for row in self.heads if sum(map(bool, row)) >= min(2, self.width)][-2:]
        return " ".join(row[column] for row in rows if column < len(row)).strip()

    def unit(self, column: int) -> str | None:
        """What the label has in brackets at its end, unless the cells are in percent."""
        if any(word.endswith("%") for word in self.words(column)[:50]):
            return "%"
        found = re.search(r"[(\[]([^()\[\]]*)[)\]]$", self.label(column))
        return found[1].strip() if found else None

    def column(self, wanted: str, key: KeyPath) -> int:
        """By its number from 1, or by its label with or without the unit."""
        if wanted.isdecimal() and 1 <= int(wanted) <= self.width:
            return int(wanted) - 1
        labels = [(self.label(i), re.split(r"\s*[(\[]", self.label(i))[0]) for i in range(self.width)]
        name = look_up(
            wanted, {own: None for pair in labels for own in pair if own}, f"column in {self.name} called", key
        )
        if len(found := [i + 1 for i, pair in enumerate(labels) if name in pair]) > 1:
            raise Mistake(
                key, f"columns {' and '.join(map(str, found))} of {self.name} have this name; give its number"
            )
        return found[0] - 1

    def numbers(self, column: int) -> Floats:
        """NaN where a cell is blank."""
        words = self.words(column)
        commas = [word for word in words if "," in word]
        if commas and (
            any("." in word for word in words) or all(re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", w) for w in commas)
        ):
            line = self.lines[words.index(commas[0])]
            raise CaseError(
                f"{self.name}:{line}: the comma in '{commas[0]}' may part thousands; save it without separators"
            )
        dotted = [word for word in words if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", word)]
        if dotted and any(re.fullmatch(r"-?\d+,\d+", word) for row in self.rows for word in row):
            line = self.lines[words.index(dotted[0])]
            raise CaseError(
                f"{self.name}:{line}: the point in '{dotted[0]}' may part thousands; save it without separators"
            )
        values = np.full(len(words), np.nan)
        for i, word in enumerate(words):
            try:
                if word.lower() not in BLANKS:
                    values[i] = float(word.lower().replace(",", ".").replace("d", "e").removesuffix("%"))
            except ValueError:
                values[i] = np.inf
        for i in np.flatnonzero(np.isinf(values)).tolist():
            raise CaseError(f"{self.name}:{self.lines[i]}: '{words[i]}' in column {column + 1} is not a number")
        return values


def _is_data(row: list[str]) -> bool:
    words = [word for word in row if word.lower() not in BLANKS]
    return 2 * sum(NUMERIC.fullmatch(word) is not None for word in words) > len(words) or (
        len(words) > 1 and NUMERIC.fullmatch(words[0]) is not None and NUMERIC.fullmatch(words[-1]) is not None
    )


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#") and row[0].lower() not in BLANKS


def _is_spoilt(row: list[str], width: int) -> bool:
    """A row of data with a bad cell, which must not pass for a title or a note."""
    marred = all(re.search(r"\d|^inf", word.lower()) for word in row)
    return len(row) == width and marred and any(map(NUMERIC.fullmatch, row)) and not _is_comment(row)


def _spaced(lines: list[str], name: object) -> list[list[str]]:
    """Between spaces a blank cell leaves no trace, and would shift those after it."""
    data = {i: row for i, line in enumerate(lines) if _is_data(row := line.split()) and not row[0].startswith("#")}
    width = int(np.median([len(row) for row in data.values()] or [0]))
    for i in [i for i, row in data.items() if 1 < len(row) < width and i > min(data)][:1]:
        raise CaseError(f"{name}:{i + 1}: has {len(data[i])} of {width} entries; write `-` in a blank cell")
    return [data.get(i) or re.split(r"\s{2,}|\t", line.strip()) for i, line in enumerate(lines)]


def _split(lines: list[str], name: object) -> list[list[str]]:
    sample = [line for line in lines[len(lines) // 2 :][:20] if re.search(r"\d", line)] or lines
    marks = [mark for mark in "\t;|," if 2 * sum(mark in line.strip() for line in sample) > len(sample)]
    if marks == [","] and all(
        re.search(r"\d +[-+]?\d", line) and re.fullmatch(r"[-+\d,eE ]+", line) for line in sample
    ):
        marks = []
    if not marks:
        return _spaced(lines, name)
    rows = [next(csv.reader([line], delimiter=marks[0], skipinitialspace=True), []) for line in lines]
    return [
        [word.strip() for word in (row if len(row) != 1 or _is_data(row) else re.split(r"\s{2,}", row[0].strip()))]
        for row in rows
    ]


def parted(name: str, rows: list[list[str]]) -> Grid:
    """Blank rows and comments may stand anywhere, and notes or rows such as `Mean` may follow the data."""
    kept = [(i + 1, row) for i, row in enumerate(rows) if any(row)]
    data = [k for k, (_, row) in enumerate(kept) if _is_data(row) and not _is_comment(row)]
    if not data:
        raise CaseError(f"{name}: holds no rows of numbers")
    width = len(kept[data[0]][1])
    while len(data) > 1 and any(SUMMARY.fullmatch(word) and word not in kept[data[0]][1] for word in kept[data[-1]][1]):
        data.pop()
    if data[0] > 1 and _is_spoilt(kept[data[0] - 1][1], width):
        data.insert(0, data[0] - 1)
    if data[-1] + 1 < len(kept) and _is_spoilt(kept[data[-1] + 1][1], width):
        data.append(data[-1] + 1)
    body = [(line, row) for line, row in kept[data[0] : data[-1] + 1] if not _is_comment(row)]
    heads = [[row[0].lstrip("#* "), *row[1:]] for _, row in kept[: data[0]]]
    body = [(line, row) for line, row in body if row not in heads]
    width = max(max(i for i, word in enumerate(row) if word) + 1 for _, row in body)
    return Grid(name, heads, [row[:width] for _, row in body], [line for line, _ in body])


def grid_of(text: str, name: object) -> Grid:
    try:
        return parted(
            str(name), _split([plain(line) if not line.isascii() else line for line in text.split("\n")], name)
        )
    except csv.Error as error:
        raise CaseError(f"{name}: is not a table: {error}") from None
