"""Readings from the site, to be laid over a probe."""

import re
from datetime import date, datetime

import numpy as np

from geoasia_py._case.measured import Measured
from geoasia_py._constants import Floats
from geoasia_py._errors import CaseError, KeyPath, Mistake
from geoasia_py._input.sheets import read_grid
from geoasia_py._input.tables import Grid
from geoasia_py._input.text import named_file
from geoasia_py._input.units import factor
from geoasia_py._results.probes import unit_of
from geoasia_py._works.site import Site

DATE = re.compile(r"(\d{1,4})[-/.年](\d{1,2})[-/.月](\d{1,4})日?(?:[ T](\d{1,2}):(\d\d)(?::(\d\d))?.*)?")


def read_measured(site: Site) -> dict[str, Floats]:
    """For each probe that has readings: their times and values, as two rows."""
    found = {}
    for name, probe in site.keys.probes.items():
        if probe.measured:
            key = ("probes", name, "measured")
            try:
                grid = read_grid(named_file(site.folder, probe.measured.file), probe.measured.sheet)
                found[name] = _readings(grid, probe.measured, unit_of(site, probe.quantity), site.keys.start_date, key)
            except CaseError as error:
                raise Mistake(key, str(error)) from None
    return found


def _readings(grid: Grid, keys: Measured, unit: str, start: date | None, key: KeyPath) -> Floats:
    dated = [i for i in range(grid.width) if DATE.fullmatch(grid.words(i)[0])]
    time = grid.column(keys.time, (*key, "time")) if keys.time else [*dated, 0][0]
    if keys.value is None and grid.width != 2:
        raise Mistake((*key, "value"), f"this key is needed, to choose among {grid.width} columns")
    value = grid.column(keys.value, (*key, "value")) if keys.value else 1 - time
    values = grid.numbers(value) * keys.scale * _size(keys.unit or grid.unit(value), unit, (*key, "unit"))
    if time in dated:
        if start is None:
            raise Mistake(key, "holds dates, so the case needs a `start_date`")
        times = np.array(
            [(moment - datetime(*start.timetuple()[:3])).total_seconds() for moment in _dates(grid, time, keys, key)]
        )
    else:
        named = re.search(r"\b(year|month|week|day|hour|minute|second)s?\b", grid.label(time).lower().replace("_", " "))
        times = grid.numbers(time) * _size(
            keys.time_unit or grid.unit(time) or (named and named[1]), "s", (*key, "time_unit")
        )
    usable = np.isfinite(times + values)
    if not usable.any():
        raise Mistake(key, "holds no readings")
    return np.array([times, values])[:, usable][:, np.argsort(times[usable], kind="stable")]


def _size(given: str | None, base: str, key: KeyPath) -> float:
    if base and not given:
        raise Mistake(key, "this key is needed, since the file does not state it")
    try:
        return (
            factor(given, base.replace("²", "**2").replace("³", "**3")) if given and given not in (base, "-") else 1.0
        )
    except ValueError as error:
        raise Mistake(key, str(error)) from None


def _dates(grid: Grid, column: int, keys: Measured, key: KeyPath) -> list[datetime]:
    """Every order of day and month that fits the whole column is tried, and only one may."""
    fits = {}
    for order, places in {"ymd": (0, 1, 2), "dmy": (2, 1, 0), "mdy": (2, 0, 1)}.items():
        try:
            parts = [[int(part or 0) for part in DATE.fullmatch(word).groups()] for word in grid.words(column)]  # type: ignore[union-attr]
            moments = [datetime(*(own[i] for i in places), *own[3:]) for own in parts]  # type: ignore[arg-type]
        except (ValueError, AttributeError):
            continue
        if min(moments).year > 1800 and keys.date_order in (None, order):
            fits[tuple(moments)] = order
    if len(fits) != 1:
        cause = (
            f"can be read as {' or '.join(fits.values())}; give `date_order`"
            if fits
            else "are not all dates with four-digit years"
        )
        raise Mistake(key, f"{grid.name}: the entries such as '{grid.words(column)[0]}' {cause}")
    return list(next(iter(fits)))
