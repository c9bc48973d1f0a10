"""cases/sand_pile.yaml: time and memory, and the change in densification on a mesh twice as fine."""

import numpy as np
from measure import finer, read_case, run_case


def densification(folder):
    """The fall in void ratio down to the pile's toe, averaged over the volume."""
    table = np.genfromtxt(folder / "sand_pile.csv", delimiter=",", names=True)
    table = table[table["depth_before"] < 10]
    radii = np.unique(table["radius_before"].round(9))
    rings = np.interp(table["radius_before"], radii, radii * np.gradient(radii))
    return np.average(table["void_ratio_before"] - table["void_ratio_after"], weights=rings)


run_case("tests/acceptance/solid_cavity_expansion.yaml")  # compiles
usual, coarse = run_case("cases/sand_pile.yaml", read=densification)
print(f"default: {usual}, void ratio falls by {coarse:.4f}", flush=True)
measured, fine = run_case(finer(read_case("cases/sand_pile.yaml")), read=densification)
print(f"mesh twice as fine: {measured.seconds / usual.seconds:.1f} times the time, {fine / coarse - 1:+.2%}")
