"""sand_pile.yaml at three spacings on a square grid: python cases/sand_pile_spacings.py FOLDER"""

import math
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from ruamel.yaml import YAML

import geoasia_py

folder, figure = Path(sys.argv[1] if len(sys.argv) > 1 else "spacing_results"), Figure((9, 5), layout="constrained")
panels = figure.subplots(1, 3, sharey=True)
labels = {"void_ratio": "void ratio", "p": "mean effective stress (kPa)", "lateral_stress_ratio": "radial / vertical"}
for number, spacing in enumerate((1.7, 2.0, 2.5)):
    case = YAML(typ="safe").load(Path(__file__).with_name("sand_pile.yaml"))
    case["mesh"]["x"][0]["to"] = spacing / math.sqrt(math.pi)  # the circle with the area that one pile serves
    case["probes"] = {"surface": case["probes"]["surface"]}
    results = geoasia_py.run(case, folder / f"{spacing} m", progress=True)
    table = np.genfromtxt(results.folder / "sand_pile.csv", delimiter=",", names=True)
    between = table[table["radius_before"] > 0.999 * table["radius_before"].max()]
    for axes, (name, label) in zip(panels, labels.items(), strict=True):
        if number == 0:
            axes.plot(between[f"{name}_before"], between["depth_before"], "k:", label="before")
        axes.plot(between[f"{name}_after"], between["depth_before"], label=f"{spacing} m")
        axes.set_xlabel(label)
    treated = between[between["depth_before"] < 10]
    change = (treated["void_ratio_before"] - treated["void_ratio_after"]).mean()
    print(f"| {spacing} m | {change:.3f} | {results.history['surface'][-1]:.2f} m |")
panels[0].set(ylabel="depth (m)", ylim=(12, 0))
panels[0].legend()
figure.suptitle("Midway between sand piles, by their spacing")
figure.savefig(folder / "spacings.png", dpi=110)
