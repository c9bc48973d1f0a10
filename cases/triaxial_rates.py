"""How drained triaxial_specimen.yaml is at four rates, beside measurements: python cases/triaxial_rates.py

The degree of drainage is 1 less the area under the base pressure against strain, over that area when sealed. The
measurements are by Sano and Iwabuchi, paper 17 in Technical Reports No. 24 (1984) of the Hokkaido branch of the
Japanese Society of Soil Mechanics and Foundation Engineering. They themselves reject the value at 1 mm/min.
"""

import tempfile
from pathlib import Path

import numpy as np
from ruamel.yaml import YAML

import geoasia_py

MEASURED = {1: 0.34, 0.1: 0.25, 0.01: 0.83, 0.001: 0.98}


def area(rate, drained):
    case = YAML(typ="safe").load(Path(__file__).with_name("triaxial_specimen.yaml"))
    case["stages"][0]["duration"], case["boundaries"]["right"]["drained"] = f"{18 / rate} min", drained
    with tempfile.TemporaryDirectory() as folder:
        history = geoasia_py.run(case, folder).history
    return np.trapezoid(history["base"], history["shortening"])


def degrees():
    return {rate: 1 - area(rate, True) / area(rate, False) for rate in MEASURED}


if __name__ == "__main__":
    for rate, degree in degrees().items():
        print(f"| {rate} | {MEASURED[rate]:.2f} | {degree:.2f} |")
