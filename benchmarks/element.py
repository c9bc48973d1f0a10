"""A triaxial test to 25 % in process, from a mapping to arrays: the median of 101 calls."""

import timeit

import geoasia_py

SOILS = {
    "clay": ("typical_clay", {"vertical_stress": 98.1, "OCR": 8}),
    "sand": ("typical_sand", {"vertical_stress": 294, "OCR": 3.8, "structure": 4.59}),
}
for name, (material, initial) in SOILS.items():
    times = []
    for drained in (False, True):
        test = {"material": material, "initial": initial}
        test["stages"] = [{"test": "triaxial", "drained": drained, "axial_strain": 0.25}]
        geoasia_py.element_test(test)
        times.append(sorted(timeit.repeat(lambda test=test: geoasia_py.element_test(test), number=1, repeat=101))[50])
    print(
        f"{name}: undrained {1e3 * times[0]:.1f} ms, drained {1e3 * times[1]:.1f} ms ({times[1] / times[0]:.1f} times)"
    )
