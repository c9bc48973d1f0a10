"""One of many runs of a case. It carries its own files, writes nothing, and brings back only its probes."""

import hashlib
import json
import tempfile
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from geoasia_py._analysis import Analysis
from geoasia_py._case.schema import CaseKeys
from geoasia_py._constants import Floats
from geoasia_py._errors import CaseError, KeyPath, Mistake, RunError
from geoasia_py._input.document import Document, mistakes_in
from geoasia_py._input.keys import nearest
from geoasia_py._input.units import in_bases
from geoasia_py._many.values import located, number_and_unit, value_at, with_values
from geoasia_py._results.probes import columns
from geoasia_py._running.case import Case, load_case
from geoasia_py._solver.relax import Stuck
from geoasia_py._version import __version__
from geoasia_py._works.schedule import Schedule
from geoasia_py._works.site import Site


class Member(NamedTuple):
    data: dict[str, Any]
    files: dict[str, bytes]
    until: float = np.inf

    def digest(self) -> str:
        return hashlib.sha256(json.dumps([__version__, self.data], sort_keys=True).encode()).hexdigest()


class Outcome(NamedTuple):
    status: str  # finished, doubtful (finished with a warning), stopped, refused or lost
    message: str = ""
    times: Floats = np.empty(0)
    stages: Floats = np.empty(0)
    probes: dict[str, Floats] = {}  # noqa: RUF012

    @property
    def whole(self) -> bool:
        return self.status in ("finished", "doubtful")

    def at(self, probe: str, times: Floats) -> Floats:
        """Smooth between the steps of each stage, and NaN beyond the end."""
        from scipy.interpolate import PchipInterpolator

        found, values = np.full(len(times), np.nan), self.probes[probe]
        for stage in np.unique(self.stages):
            rows = np.flatnonzero(self.stages == stage)
            rows = np.arange(max(rows[0] - 1, 0), rows[-1] + 1)
            rows = rows[np.r_[np.diff(self.times[rows]) > 0, True] & np.isfinite(values[rows])]
            if len(rows):
                inside = (times >= self.times[rows[0]]) & (times <= self.times[rows[-1]] * (1 + 1e-12))
                smooth = PchipInterpolator(self.times[rows], values[rows]) if len(rows) > 1 else None
                found[inside] = smooth(times[inside]) if smooth else values[rows[0]]
        return found


LOST = Outcome("lost", "every worker that took it was lost")


def file_places(data: Any, place: KeyPath = ()) -> Iterator[KeyPath]:
    """Where a case names files."""
    for key, value in data.items() if isinstance(data, dict) else enumerate(data) if isinstance(data, list) else ():
        if isinstance(value, str) and str(key).casefold() in ("file", "motion", "measured"):
            yield (*place, key)
        yield from file_places(value, (*place, key))


class Family:
    """A case, and the values of it that vary."""

    def __init__(self, path: Path, tried: Mapping[str, tuple[KeyPath, Any]]) -> None:
        """`tried` has, for each path, the key that gave it and one of its values. Raises Mistake or CaseError."""
        self.case: Case = load_case(path)
        self.data, self.folder, site = self.case._document.data, path.parent, self.case._site
        self.read: Callable[[str], tuple[str, bytes]] = cache(self._read)
        self.places = {name: located(self.data, name, key) for name, (key, _) in tried.items()}
        for name, (key, value) in tried.items():
            self._refuse_unknown(self.places[name], value, key)
            for other in self.places:
                if other != name and self.places[name][: len(self.places[other])] == self.places[other]:
                    raise Mistake(key, f"is, or is a part of, '{other}'")
        self.columns = columns(site, site.body(), Schedule(site))

    def _refuse_unknown(self, place: KeyPath, value: Any, key: KeyPath) -> None:
        """A path may name a key that the case leaves out, but not one that it cannot have."""
        try:
            unit = number_and_unit(value_at(self.data, place))[1]
            bare = not number_and_unit(value)[1] and in_bases(unit)[0] != 1
        except (ValueError, KeyError):
            bare = False
        if bare:
            raise Mistake(key, f"the case gives this in {unit}, which a bare number would not be; write the unit")
        try:
            CaseKeys.model_validate(with_values(self.data, {place: value}))
        except ValidationError as error:
            for mistake in mistakes_in(error):
                if mistake.cause.startswith("unknown key") or "kind of unit" in mistake.cause:
                    raise Mistake(key, mistake.cause) from None
                if mistake.cause.startswith("this key is needed") and value_at(self.data, place[:-1]) is None:
                    depth = next(n for n in range(len(place)) if value_at(self.data, place[: n + 1]) is None)
                    hint = nearest(place[depth], value_at(self.data, place[:depth]))
                    raise Mistake(key, f"the case has no '{place[depth]}' there; {hint}") from None

    def _read(self, name: str) -> tuple[str, bytes]:
        """Named after its contents, so that a changed file makes a changed member."""
        path = self.folder / name.replace("\\", "/")
        contents = path.read_bytes() if path.is_file() else b""
        return f"{hashlib.sha256(contents).hexdigest()[:16]}/{PureWindowsPath(name).name or 'file'}", contents

    def varied(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return with_values(self.data, {self.places[name]: value for name, value in values.items()})

    def member(self, values: Mapping[str, Any], until: float = np.inf) -> Member:
        data = self.varied(values)
        used = (place for place in file_places(data) if str(place[0]).casefold() != "probes")
        files = {place: self.read(value_at(data, place)) for place in used}
        return Member(
            with_values(data, {place: name for place, (name, _) in files.items()}), dict(files.values()), until
        )


def run_member(member: Member) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        try:
            for name, contents in member.files.items():
                Path(folder, name).parent.mkdir(exist_ok=True)
                Path(folder, name).write_bytes(contents)
            document = Document(member.data)
            with document.blame():
                return _followed(Analysis(Site(document.validate(CaseKeys), Path(folder))), member.until)
        except CaseError as error:
            return Outcome("refused", str(error).replace("<mapping>: ", "").replace("\n", "; "))
        except Exception as error:  # one member must not end the others
            return Outcome("lost", f"{type(error).__name__}: {error}")


def _followed(analysis: Analysis, until: float) -> Outcome:
    probes, rows = columns(analysis.site, analysis.body, analysis.schedule), []

    def note() -> None:
        rows.append([analysis.state.time, analysis.stage, *(probe.read(analysis.state) for probe in probes)])

    note()
    try:
        for _ in analysis.steps():
            note()
            if len(rows) > 2 and rows[-2][0] > until:  # one step more, for the slope there
                break
        status, message = "doubtful" if analysis.audit.warnings else "finished", "; ".join(analysis.audit.warnings)
    except Stuck as stuck:
        status, message = "stopped", analysis.stopped(stuck)[1]
    except RunError as error:
        status, message = "stopped", str(error)
    times, stages, *values = np.array(rows).T
    return Outcome(status, message, times, stages, {probe.name: own for probe, own in zip(probes, values, strict=True)})
