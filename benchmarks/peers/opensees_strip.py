"""speed_strip_elastic.yaml in OpenSees: linear, with one factorisation. Prints the final settlement."""

import openseespy.opensees as ops
from opensees_grid import grid, transient

DAY = 86400.0
tags, cells = grid(100, 50, 0.4)
for column in tags:
    for tag in column:
        held = [column in (tags[0], tags[-1]) or tag == column[0], tag == column[0], tag == column[-1]]
        if any(held):
            ops.fix(tag, *map(int, held))
ops.nDMaterial("ElasticIsotropic", 1, 1e4, 0.3, 0.0)
k, stabilisation = 1e-8 / 9.81, 0.4**2 / (4 * 13461.5)
for tag, nodes in enumerate(cells, start=1):
    ops.element("SSPquadUP", tag, *nodes, 1, 1.0, 2.2e9, 1.0, k, k, 1.0, stabilisation, 0.0, 0.0)
ops.timeSeries("Path", 1, "-time", 0.0, 10 * DAY, 200 * DAY, "-values", 0.0, 1.0, 1.0)
ops.pattern("Plain", 1, 1)
for column, force in zip(tags, [20.0, *[40.0] * 9, 20.0], strict=False):
    ops.load(column[-1], 0.0, -force, 0.0)
transient("Mumps", ["Linear", "-factorOnce"], (1.5, 1.0), "Plain")
assert ops.analyze(100, DAY) == 0
print("answer", -ops.nodeDisp(tags[0][-1], 2))
