"""The stress update and assembly of speed_strip_cam_clay under full load, on two threads against one."""

import collections
import itertools
import time

import numba
import numpy as np
from measure import ROOT

import geoasia_py
from geoasia_py._analysis import Analysis
from geoasia_py._threads import side_by_side


@numba.njit(nogil=True)
def arithmetic(values):
    """Work that shares nothing, to show what the machine's second core is worth."""
    for _ in range(10_000):
        for i in range(len(values)):
            values[i] = 0.5 * values[i] + 1


analysis = Analysis(geoasia_py.load_case(ROOT / "tests" / "acceptance" / "speed_strip_cam_clay.yaml")._site)
old, reached = [analysis.state.skeleton for _ in itertools.islice(analysis.steps(), 10)][-2:]
body, shares = analysis.body, analysis.systems[-1].shares
arrangements = {
    "one": [[(soil, np.sort(np.concatenate([own[0][1] for own in shares]))) for soil, _ in shares[0]]],
    "two": shares,
}
seconds, found = collections.defaultdict(list), {}
for _, (name, own) in itertools.product(range(40), arrangements.items()):
    new, start = reached.copy(), time.perf_counter()
    for _ in range(3):  # as in a usual step
        body.respond(own, old, new, 1.0, 1e-4)
    found[name] = new.force, body.matrices(own, new, 1.0)
    seconds[name].append(time.perf_counter() - start)
    start, copies = time.perf_counter(), [np.ones(4000) for _ in range(2)]
    for jobs in [copies] if name == "two" else [copies[:1], copies[1:]]:
        side_by_side(arithmetic, jobs)
    seconds[f"{name}, control"].append(time.perf_counter() - start)
same = all(map(np.array_equal, found["one"], found["two"]))
ratio, control = (np.median(np.divide(seconds[f"one{part}"], seconds[f"two{part}"])) for part in ("", ", control"))
print(f"threads: two are {ratio:.2f} times as fast as one, with {'the same' if same else 'ANOTHER'} result")
print(f"  plain arithmetic: {control:.2f} times")
