"""A measured test, and the same test on a trial soil."""

from abc import ABC, abstractmethod
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from geoasia_py._constants import Floats, Records
from geoasia_py._errors import Mistake
from geoasia_py._fitting.cycles import DOUBLE_AMPLITUDE, RESIDUAL_STRAIN, Cycles, class_of, reversals
from geoasia_py._fitting.keys import MeasuredTest
from geoasia_py._fitting.specimens import starting_state
from geoasia_py._fitting.table import LabTable
from geoasia_py._lab.element import run_stages
from geoasia_py._lab.specimen import Specimen
from geoasia_py._lab.tests import TESTS, Test
from geoasia_py._soils.law import Material

MAX_ROWS, MAX_LEGS, MAX_CYCLES = 400, 40, 2000
LEAST_STRESS = 1.0  # kPa: below this an oedometer shows the seating of its cap


class Curve(NamedTuple):
    values: Floats
    scale: float  # against which its misfit is judged


def _curve(values: Floats, least: float) -> Curve:
    return Curve(values, max(float(np.nanmax(values) - np.nanmin(values)), least))


def _history(material: Material, point: Records, stages: list[Test], rows: int) -> tuple[dict[str, Any], list[str]]:
    specimen = Specimen(material, point, rows)
    ended = len(run_stages(specimen, stages)) < len(stages)
    return specimen.history(), specimen.remarks[-1:] * ended


class Experiment(ABC):
    """`curves` are the measured quantities against `along`, which is the quantity `driver`."""

    driver: str
    along: Floats

    def __init__(self, keys: MeasuredTest, initial: dict[str, Any]) -> None:
        self.name, self.kind, self.drained, self.weight = keys.title, keys.test, keys.drained, keys.weight
        self.initial, self.curves = initial, dict[str, Curve]()
        self.common = {key: getattr(keys, key) for key in ("hold", "duration", "strain_rate") if getattr(keys, key)}

    def stage(self, **keys: Any) -> Test:
        kind = "cyclic_triaxial" if self.kind == "cyclic_strength" else self.kind
        drainage = {"drained": bool(self.drained)} if "drained" in TESTS[kind].model_fields else {}
        return TESTS[kind].model_validate({"test": kind, **self.common, **drainage, **keys})

    @abstractmethod
    def simulate(self, material: Material, point: Records) -> tuple[dict[str, Floats], list[str]]:
        """Each curve at the measured places, and why the test ended early. It then keeps its last values."""

    def misfit(self, simulated: dict[str, Floats]) -> Floats:
        """Scaled so that its length is the root mean square of the curves' relative misfits."""
        parts = [
            ((simulated[name] - values) / scale)[np.isfinite(values)] for name, (values, scale) in self.curves.items()
        ]
        return np.concatenate([part / np.sqrt(len(part) * len(parts)) for part in parts])


class Monotonic(Experiment):
    """Loading, unloading and reloading. Shearing follows the measured strain, and consolidation the stress."""

    def __init__(self, keys: MeasuredTest, initial: dict[str, Any], table: LabTable) -> None:
        super().__init__(keys, initial)
        self.driver = {"triaxial": "axial_strain", "simple_shear": "shear_strain", "isotropic": "p"}.get(
            keys.test, "vertical_stress"
        )
        self.by_stress = not self.driver.endswith("strain")
        table.keep(np.isfinite(table.need(self.driver)))
        if keys.axial_strain:
            table.keep(np.maximum.accumulate(abs(np.nan_to_num(table.need("axial_strain")))) <= abs(keys.axial_strain))
        first = self._consolidating(table) if self.by_stress else 0.0
        if len(table.values[self.driver]) < 3:
            raise table.mistake("has fewer than three rows to fit")
        self.initial = starting_state(initial, table, first)
        if first:
            table.keep(slice(int(np.ceil(first)), None))
        course = self._scaled(table.values[self.driver])
        turns = reversals(course, 0.1 if self.by_stress else max(0.04 * np.ptp(course), 1e-4))
        if len(turns) > MAX_LEGS:
            raise table.mistake(f"turns back more than {MAX_LEGS} times; is it a cyclic test?")
        rows = np.union1d(np.arange(0, len(course), len(course) // MAX_ROWS + 1), turns)
        table.keep(rows)
        self.along, self.turns, self.table = table.values[self.driver], np.searchsorted(rows, turns), table.values
        ends = pairwise(self.turns)
        targets = [
            max(self.along[a : b + 1]) if self.along[b] > self.along[a] else min(self.along[a : b + 1]) for a, b in ends
        ]
        self.stages = [self.stage(name=str(i), **{self.driver: float(target)}) for i, target in enumerate(targets)]
        self._compression_curves(table) if self.by_stress else self._shear_curves(table)

    def _scaled(self, values: Floats) -> Floats:
        return np.log(values.clip(1e-6)) if self.by_stress else values

    def _consolidating(self, table: LabTable) -> float:
        """Returns the row at which the test starts. A stress that falls as the soil collapses is not an unloading."""
        given = self.initial.get("vertical_stress")
        stress, strain = table.values[self.driver], table.values.get("axial_strain", 0 * table.values[self.driver])
        collapsing = (stress < 0.95 * np.maximum.accumulate(stress)) & (
            strain > np.r_[0, np.maximum.accumulate(strain)[:-1]]
        )
        table.keep((stress >= min(0.9 * (given or np.inf), LEAST_STRESS)) & ~collapsing)
        cut, stress = (
            len(table.values[self.driver]) and table.values[self.driver][0] != stress[0],
            table.values[self.driver],
        )
        if given and len(stress) and stress[0] < 0.97 * given:
            if stress.max() < given:
                raise table.mistake(f"never reaches the initial stress of {given:g} kPa")
            row = int(np.argmax(stress >= given))
            table.rebase(first := float(np.interp(np.log(given), np.log(stress[row - 1 : row + 1]), [row - 1, row])))
            return first
        if cut and not (given and stress[0] > 1.03 * given):
            table.rebase(0)
        return 0.0

    def _compression_curves(self, table: LabTable) -> None:
        values, strain = table.values, "volumetric_strain" if self.kind == "isotropic" else "axial_strain"
        name = strain if strain in values else "void_ratio"
        self.curves[name] = _curve(table.need(name), 0.005)
        most = int(self.along.argmax())
        if (values[name][most] - values[name][0]) * (1 if name == strain else -1) < 0:
            raise table.mistake(f"{name} shows swelling under a rising stress; a `scale` of -1 turns a column round")
        if name == strain:
            self._level(values)

    def _shear_curves(self, table: LabTable) -> None:
        stress = "q" if self.kind == "triaxial" else "shear_stress"
        values, size = table.values, float(np.nanmax(abs(table.need(stress))))
        self.curves[stress] = _curve(values[stress], max(size, 1e-3))
        early = slice(0, self.turns[1] + 1)
        if np.nanmean(values[stress][early] - values[stress][0]) * (
            self.along[self.turns[1]] - self.along[0]
        ) < -0.2 * size * np.ptp(self.along[early]):
            table.notices.append(f"{stress} moves against {self.driver}: check that both count compression as positive")
        if self.drained and "volumetric_strain" in values:
            self.curves["volumetric_strain"] = _curve(values["volumetric_strain"], 0.03)
            if (
                "void_ratio" in values
                and np.ptp(values["void_ratio"]) > 0
                and np.corrcoef(values["void_ratio"], values["volumetric_strain"])[0, 1] > 0.9
            ):
                raise table.mistake("volumetric_strain grows with the void ratio; give it a `scale` of -1")
        elif self.drained and "void_ratio" in values:
            self.curves["void_ratio"] = _curve(values["void_ratio"], 0.06)
        elif not self.drained:
            names = ("p" if self.kind == "triaxial" else "vertical_stress", "excess_pore_pressure")
            for name in [name for name in names if name in values][:1]:
                self.curves[name] = _curve(values[name], size)
        self._level(values)

    def _level(self, values: dict[str, Floats]) -> None:
        """Where the OCR is given, the void ratio as a whole is what tells N."""
        if "void_ratio" in values and "void_ratio" not in self.initial:
            self.curves.setdefault(
                "void_ratio", _curve(values["void_ratio"], 0.5 * (1 + np.nanmean(values["void_ratio"])))
            )

    def simulate(self, material: Material, point: Records) -> tuple[dict[str, Floats], list[str]]:
        history, remarks = _history(material, point, self.stages, 20)
        found = {name: np.full(len(self.along), history[name][-1]) for name in self.curves}
        for leg, (first, last) in enumerate(pairwise(self.turns)):
            if len(reached := np.flatnonzero(history["stage"] == str(leg))):
                rows, own = slice(max(reached[0] - 1, 0), reached[-1] + 1), slice(first + (leg > 0), last + 1)
                way = np.sign(self.along[last] - self.along[first])
                course = np.maximum.accumulate(way * self._scaled(history[self.driver][rows]))
                for name in found:
                    found[name][own] = np.interp(way * self._scaled(self.along[own]), course, history[name][rows])
        return found, remarks


class Cycled(Experiment):
    """Compared cycle by cycle, since loops that are a little out of step would differ widely point by point."""

    def __init__(self, keys: MeasuredTest, initial: dict[str, Any], table: LabTable) -> None:
        super().__init__(keys, initial)
        self.stress, self.strain = (
            ("q", "axial_strain") if "triaxial" in self.kind else ("shear_stress", "shear_strain")
        )
        table.keep(np.isfinite(table.need(self.stress) + table.need(self.strain)))
        self.by_strain, values = keys.strain_amplitude is not None, table.values
        self.initial, cycles = (
            starting_state(initial, table, 0),
            Cycles(values[self.strain if self.by_strain else self.stress], values[self.strain]),
        )
        beyond = (cycles.double_amplitude > DOUBLE_AMPLITUDE) | (abs(cycles.at_ends(cycles.strain)) > RESIDUAL_STRAIN)
        count = min(len(cycles.ends), keys.cycles or MAX_CYCLES, *(np.flatnonzero(beyond)[:1] + 1))
        if count < 1:
            raise table.mistake("holds no whole cycle")
        if cycles.way < 0:
            table.notices.append(
                "the cycles start towards extension, and are simulated as starting towards compression"
            )
        self.driver, self.along, amplitudes = "cycle", cycles.ends[:count].astype(float), cycles.amplitudes[:count]
        uniform = abs(amplitudes[: count // 2 + 1] / np.median(amplitudes) - 1).max() < 0.1
        listed = [float(np.median(amplitudes))] if uniform else [*amplitudes, *amplitudes[-1:]][:count]
        drive = (
            {"strain_amplitude": keys.strain_amplitude} if self.by_strain else {"amplitude": keys.amplitude or listed}
        )
        self.stages = [self.stage(cycles=int(count), stop={"double_amplitude": 2 * DOUBLE_AMPLITUDE}, **drive)]
        kept = (
            ["volumetric_strain"]
            if self.drained
            else ["p" if self.stress == "q" else "vertical_stress", "excess_pore_pressure"]
        )
        self.kept = [name for name in kept if name in values][:1]
        least = {"volumetric_strain": 0.005, "double_amplitude": 0.02, "residual_strain": 0.02}
        for name, own in self._by_cycle(values, cycles.count).items():
            self.curves[name] = _curve(own, least.get(name, 0.5 * self.initial["vertical_stress"] + 1))

    def _by_cycle(self, values: dict[str, Floats], count: Floats) -> dict[str, Floats]:
        found = {
            name: np.interp(self.along, count[np.isfinite(values[name])], values[name][np.isfinite(values[name])])
            for name in self.kept
        }
        response = values[self.stress if self.by_strain else self.strain]
        peak, trough = (np.interp(self.along - back, count, response) for back in (0.75, 0.25))
        if self.by_strain:
            return found | {"stress_range": abs(peak - trough)}
        swing = np.where(self.along - 0.25 > count[-1], DOUBLE_AMPLITUDE, abs(peak - trough).clip(max=DOUBLE_AMPLITUDE))
        residual = np.interp(self.along, count, response - response[0]).clip(-RESIDUAL_STRAIN, RESIDUAL_STRAIN)
        return found | {"double_amplitude": swing, "residual_strain": residual}

    def simulate(self, material: Material, point: Records) -> tuple[dict[str, Floats], list[str]]:
        history, remarks = _history(material, point, self.stages, 8)
        return self._by_cycle(history, history["cycle"]), remarks


def cycled_to_failure(
    material: Material, point: Records, amplitudes: list[float], cycles: int, rows: int
) -> dict[str, Any]:
    """The history of an undrained triaxial test that stops at failure, as its class defines that."""
    static = float(point["stress"][0, 0] - point["stress"][0, 1])
    reverses = class_of(static, float(np.median(amplitudes))) == "reversal"
    stop = {"residual_strain": RESIDUAL_STRAIN} | ({"double_amplitude": DOUBLE_AMPLITUDE} if reverses else {})
    keys = {"test": "cyclic_triaxial", "drained": False, "amplitude": amplitudes, "cycles": cycles, "stop": stop}
    history, remarks = _history(material, point, [TESTS["cyclic_triaxial"].model_validate(keys)], rows)
    return history | {"failed": bool(remarks) or history["cycle"][-1] < cycles}


class Strength(Experiment):
    """Cycles to failure against amplitude, compared by their logarithms."""

    def __init__(self, keys: MeasuredTest, initial: dict[str, Any], table: LabTable) -> None:
        super().__init__(keys, initial)
        if "vertical_stress" not in initial:
            raise Mistake((*table.key, "initial"), "needs the `vertical_stress` of the specimens")
        self.driver, self.initial = "amplitude", starting_state(initial, table, 0)
        p = initial["vertical_stress"] * (1 + 2 * initial.get("K0", 1)) / 3
        if "cyclic_stress_ratio" in table.values:
            table.values.setdefault("amplitude", 2 * p * table.values["cyclic_stress_ratio"])
        table.keep((table.need("cycles") > 0) & (table.need("amplitude") > 0))
        self.along, self.cycles = table.values["amplitude"], table.values["cycles"]
        if not 0 < len(self.along) <= 50 or self.cycles.max() > MAX_CYCLES:
            raise table.mistake(f"needs 1 to 50 tests that failed, each within {MAX_CYCLES} cycles")
        self.curves["log_cycles"] = Curve(np.log10(self.cycles), 2.0)

    def simulate(self, material: Material, point: Records) -> tuple[dict[str, Floats], list[str]]:
        """A specimen that outlasts the cycles tried is given those that its loss of p so far points to."""
        found, remarks = [], []
        for amplitude, measured in zip(self.along.tolist(), self.cycles, strict=True):
            history = cycled_to_failure(material, point, [amplitude], int(3 * measured) + 3, 4)
            lost = 1.0 if history["failed"] else np.clip(1 - history["p"][-1] / history["p"][0], 0.01, 1)
            found.append(max(history["cycle"][-1], 0.05) / lost)
            remarks += [f"at {amplitude:g} kPa it does not fail in {history['cycle'][-1]:.0f} cycles"] * (
                not history["failed"]
            )
        return {"log_cycles": np.log10(found)}, remarks


def experiment_of(keys: MeasuredTest, initial: dict[str, Any], table: LabTable) -> Experiment:
    kind = Strength if keys.test == "cyclic_strength" else Cycled if keys.test.startswith("cyclic") else Monotonic
    return kind(keys, initial, table)
