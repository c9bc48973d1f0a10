"""Constants of a simulated clay with 0.5 % noise, and a back analysis of a simulated record, each for three noises."""

import csv
import runpy
import shutil
import sys
import tempfile
from pathlib import Path

from measure import ROOT, measure

SIMULATE = runpy.run_path(str(ROOT / "cases" / "fitting" / "simulate.py"))
TRUE = {name: value for name, value in SIMULATE["CLAY"].items() if isinstance(value, float)}
TRUE |= {"overconsolidation.m": SIMULATE["CLAY"]["overconsolidation"]["m"], "initial.structure": 4}
TRUE["structure.a"] = SIMULATE["CLAY"]["structure"]["a"]


def fitted(path, table):
    measured = measure([sys.executable, "-m", "geoasia_py", "fit", path, "--out", path.parent / "out", "--overwrite"])
    with (path.parent / "out" / table).open(encoding="utf-8") as file:
        return measured, list(csv.DictReader(file))


with tempfile.TemporaryDirectory() as scratch:
    folder = Path(shutil.copytree(ROOT / "cases" / "fitting", Path(scratch, "fitting")))
    for seed in range(3):
        SIMULATE["clay"](folder, seed)
        measured, rows = fitted(folder / "clay.yaml", "constants.csv")
        error, name = max((abs(float(row["value"]) / TRUE[row["name"]] - 1), row["name"]) for row in rows)
        print(f"{len(rows)} constants in {measured.seconds:.1f} s; the worst, {name}, is off by {error:.1%}")
        final = SIMULATE["road"](folder, seed)
        measured, rows = fitted(folder / "back_analysis.yaml", "forecast.csv")
        best, low, high = (float(rows[-1][f"plate{part}"]) / final - 1 for part in ("", " low", " high"))
        print(f"  forecast off by {best:+.1%} ({low:+.1%} to {high:+.1%}) in {measured.seconds:.1f} s", flush=True)
