"""cases/embankment.yaml: time to compile, time and memory to run, and how far the answer is from converged."""

import tempfile

from measure import finer, read_case, run_case

CASE = "cases/embankment.yaml"

with tempfile.TemporaryDirectory() as cache:
    env = {"NUMBA_CACHE_DIR": cache}
    first, _ = run_case(CASE, env)
    usual, rows = run_case(CASE, env)
    settlement = float(rows[-1]["centre"])
    print(f"compiling: {first.seconds - usual.seconds:.0f} s, or {first.seconds / usual.seconds - 1:.1f} runs")
    print(f"default: {usual}, settlement {settlement:.4f} m")
    print(*(line.strip() for line in usual.printed.splitlines() if "imbalance" in line), sep="\n")
    variants = {
        "tolerances ten times tighter": read_case(CASE) | {"solver": {"tolerance": 1e-4}},
        "mesh twice as fine": finer(read_case(CASE)),
    }
    for name, case in variants.items():
        measured, rows = run_case(case, env)
        change = float(rows[-1]["centre"]) / settlement - 1
        print(f"{name}: {measured.seconds / usual.seconds:.1f} times the time, settlement {change:+.3%}")
