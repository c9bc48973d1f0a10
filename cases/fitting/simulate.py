"""Writes this folder's tables. All are simulated by the program itself; none is a measurement."""

import tempfile
from pathlib import Path

import numpy as np
from ruamel.yaml import YAML

import geoasia_py

HERE = Path(__file__).parent
CLAY = {"model": "sys_cam_clay", "lambda": 0.22, "kappa": 0.04, "M": 1.3, "N": 2.55, "poisson": 0.28}
CLAY |= {"overconsolidation": {"m": 4}, "structure": {"a": 0.6}}
SAND = {"model": "sys_cam_clay", "lambda": 0.05, "kappa": 0.012, "M": 1.25, "N": 1.97, "poisson": 0.3}
SAND |= {"overconsolidation": {"m": 0.15}, "structure": {"a": 2}}
ROAD = {"permeability": 4e-10, "OCR": 1.35}
STRAINS = {"axial_strain": ("axial strain (%)", 100), "volumetric_strain": ("volumetric strain (%)", 100)}
HEADS = STRAINS | {"q": ("q (kPa)", 1), "p": ("p' (kPa)", 1), "vertical_stress": ("vertical stress (kPa)", 1)}


def write(path, heads, rows, origin):
    lines = [",".join(f"{value:.5g}" if isinstance(value, float) else value for value in row) for row in rows]
    path.write_text("\n".join([f"# Simulated, not measured: {origin}", ",".join(heads), *lines, ""]), encoding="utf-8")


def clay(folder, seed=0):
    """Two triaxial tests of each drainage, and an oedometer. Each reading is off by 0.5 %, as a standard deviation."""
    random, loads = np.random.default_rng(seed), [{"test": "oedometer", "vertical_stress": s} for s in (800, 50, 1600)]
    tests = {"oedometer": ({"vertical_stress": 20, "OCR": 4}, loads, ["vertical_stress", "axial_strain"])}
    for name, stress, OCR in (("cu_50", 50, 4), ("cu_200", 200, 1.2), ("cd_30", 30, 8), ("cd_100", 100, 2)):
        drained = name.startswith("cd")
        stages = [{"test": "triaxial", "drained": drained, "axial_strain": 0.2}]
        tests[name] = (
            {"vertical_stress": stress, "OCR": OCR},
            stages,
            ["axial_strain", "q", "volumetric_strain" if drained else "p"],
        )
    for name, (initial, stages, columns) in tests.items():
        history = geoasia_py.element_test(
            {"material": CLAY, "initial": initial | {"structure": 4}, "stages": stages, "rows": 40}
        ).history
        table = np.array([HEADS[key][1] * history[key] for key in columns] + [history["void_ratio"]]).T[
            :: len(history["p"]) // 60 + 1
        ]
        table[:, 1:] *= 1 + 0.005 * random.standard_normal(table[:, 1:].shape)
        write(
            folder / f"{name}.csv",
            [*(HEADS[key][0] for key in columns), "void ratio"],
            table,
            "a clay with 0.5 % noise",
        )


def sand(folder):
    """Drained tests at constant p: three densities at each of two pressures, and two specimens with structure."""
    states = {f"{p} {name}": (p, OCR, 1) for p in (100, 300) for name, OCR in zip("abc", (6, 10, 16), strict=True)}
    rows, stages = [], [{"test": "triaxial", "drained": True, "hold": "p", "axial_strain": 0.1}]
    for name, (p, OCR, structure) in (states | {"intact a": (100, 8, 2), "intact b": (300, 12, 3)}).items():
        initial = {"vertical_stress": p, "OCR": OCR, "structure": structure}
        history = geoasia_py.element_test({"material": SAND, "initial": initial, "stages": stages, "rows": 25}).history
        table = np.array([HEADS[key][1] * history[key] for key in (*STRAINS, "q", "p")] + [history["void_ratio"]]).T
        rows += [(name, *row) for row in table]
    write(
        folder / "constant_p.csv",
        ["specimen", *(HEADS[key][0] for key in (*STRAINS, "q", "p")), "void ratio"],
        rows,
        "a sand",
    )


def road(folder, seed=0):
    """The plate of road.yaml over its nine years, with errors of 2 mm."""
    case = YAML(typ="safe").load(HERE / "road.yaml")
    case["materials"]["clay"]["permeability"], case["regions"]["clay"]["OCR"] = ROAD.values()
    del case["probes"]["plate"]["measured"]
    with tempfile.TemporaryDirectory() as scratch:
        history = geoasia_py.run(case | {"solver": {"tolerance": 1e-4}}, scratch).history
    days = np.r_[np.arange(20.0, 360, 20), np.arange(360.0, 3280, 60)]
    readings = 1000 * np.interp(days, history["time"] / 86400, history["plate"])
    readings += 2 * np.random.default_rng(seed).standard_normal(len(days))
    write(
        folder / "plate.csv",
        ["time (day)", "settlement (mm)"],
        np.c_[days, readings.round()],
        "a plate with 2 mm noise",
    )
    return float(history["plate"][-1])


if __name__ == "__main__":
    for make in (clay, sand, road):
        make(HERE)
