"""cases/earthquake.yaml with half the step, or under other records at 0.3 g: earthquake.py [RECORD ...]"""

import sys
from pathlib import Path

from measure import ROOT, read_case, run_case


def shaken(**changes):
    case = read_case("cases/earthquake.yaml")
    case["stages"][3]["motion"]["file"] = str(ROOT / "cases" / "synthetic_motion.csv")
    case["stages"][3] |= changes
    measured, rows = run_case(case)
    return measured, float(rows[-1]["crest"]), len(rows)


for record in sys.argv[1:]:
    measured, settlement, steps = shaken(motion={"file": str(Path(record).resolve()), "peak": "0.3 g"})
    print(f"{Path(record).name}: the crest settles {settlement:.3f} m; {steps} steps, {measured}", flush=True)
if len(sys.argv) == 1:
    (usual, coarse, _), (measured, fine, _) = shaken(), shaken(steps=2400)
    print(f"default: {usual}, the crest settles {coarse:.4f} m")
    print(f"half the step: {measured.seconds / usual.seconds:.1f} times the time, {fine / coarse - 1:+.2%}")
