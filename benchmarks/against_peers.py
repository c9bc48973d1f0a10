"""Run the same work here and in other programs, each on one thread, and print the ratios of whole-process time."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import ONE_THREAD, ROOT, measure, run_case

PACKAGES = ["ogs==6.5.9", "openseespy==3.7.1.2", "meshio"]
# Our case, its probe, the peer and its script, and how far apart the answers may be.
# OpenGeoSys has no subloading surface and its four-node cells lock, so it settles less.
WORK = {
    "cam_clay": ("tests/acceptance/speed_strip_cam_clay.yaml", "s", "OpenGeoSys", "ogs_strip.py", 0.15),
    "elastic": ("tests/acceptance/speed_strip_elastic.yaml", "s", "OpenSees", "opensees_strip.py", 0.03),
    "liquefaction": ("benchmarks/liquefying_layer.yaml", "ratio", "OpenSees", "opensees_layer.py", 0.2),
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("work", nargs="*", default=list(WORK), help=f"any of {', '.join(WORK)}")
parser.add_argument("--venv", type=Path, default=ROOT / ".venv-peers", help="where the peers are installed")
arguments = parser.parse_args()
python = arguments.venv.absolute() / "bin" / "python"
if not python.exists():
    subprocess.run([sys.executable, "-m", "venv", arguments.venv], check=True)
subprocess.run([python, "-m", "pip", "install", "--quiet", *PACKAGES], check=True)
libraries = {"LD_LIBRARY_PATH": ":".join(map(str, python.parent.parent.glob("lib/*/*/openseespylinux/lib")))}

for name in arguments.work:
    case, probe, peer, script, apart = WORK[name]
    run_case(case)  # compiles
    ours, rows = run_case(case, ONE_THREAD)
    with tempfile.TemporaryDirectory() as scratch:
        theirs = measure([python, ROOT / "benchmarks" / "peers" / script], ONE_THREAD | libraries, scratch)
    answers = float(rows[-1][probe]), float(theirs.printed.partition("answer")[2].split()[0])
    print(f"{name}: {theirs.seconds / ours.seconds:.1f} times as fast as {peer} ({ours} against {theirs})")
    print(f"  answers {answers[0]:.4g} and {answers[1]:.4g}", flush=True)
    if abs(answers[1] / answers[0] - 1) > apart:
        raise SystemExit("the answers are too far apart for this to be the same work")
