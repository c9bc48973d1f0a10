"""cases/peat_road.yaml: time and memory, and the change with tighter tolerances."""

from measure import read_case, run_case

run_case("cases/peat_road.yaml")  # compiles
usual, rows = run_case("cases/peat_road.yaml")
measured, tight = run_case(read_case("cases/peat_road.yaml") | {"solver": {"tolerance": 1e-4}})
settlement, other = (float(found[-1]["centre settlement"]) for found in (rows, tight))
print(f"default: {usual}, settlement {settlement:.2f} m")
print(f"ten times tighter: {measured.seconds / usual.seconds:.1f} times the time, {other / settlement - 1:+.3%}")
