"""liquefying_layer.yaml in OpenSees, with its own sand model. Prints the final pore pressure ratio at mid-depth."""

import openseespy.opensees as ops
from opensees_grid import grid, transient

tags, cells = grid(40, 20, 0.5)
for column in tags:
    ops.fix(column[0], 1, 1, 0)
    ops.fix(column[-1], 0, 0, 1)
for left, right in zip(tags[0][1:], tags[-1][1:], strict=True):
    ops.equalDOF(left, right, 1, 2)
sand = {"density": 1.8, "G": 9e4, "K": 2.2e5, "friction": 32, "peak strain": 0.1, "reference": 101.0, "power": 0.5}
sand |= {"phase angle": 26, "contraction 1": 0.067, "contraction 3": 0.23, "dilation 1": 0.06, "dilation 3": 0.27}
ops.nDMaterial("PressureDependMultiYield02", 1, 2, *sand.values())
k, stabilisation = 1e-4 / 9.81, 0.5**2 / (4 * 3.4e5)
for tag, nodes in enumerate(cells, start=1):
    ops.element("SSPquadUP", tag, *nodes, 1, 1.0, 2.2e6, 1.0, k, k, 0.77, stabilisation, 0.0, -9.81)

transient("SparseSYM", ["KrylovNewton"], (1.5, 1.0), "Transformation")
for plastic in (0, 1):
    ops.updateMaterialStage("-material", 1, "-stage", plastic)
    assert ops.analyze(10, 5e3) == 0
at_rest = ops.nodeVel(tags[20][10], 3)
ops.setTime(0.0)
ops.timeSeries("Trig", 1, 0.0, 10.0, 0.5, "-factor", 0.15 * 9.81)
ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
ops.rayleigh(0.0, 0.0, 0.002, 0.0)
transient("SparseSYM", ["KrylovNewton"], (0.6, 0.3025), "Transformation")
assert ops.analyze(500, 0.01) == 0
print("answer", (ops.nodeVel(tags[20][10], 3) - at_rest) / (0.8 * 9.81 * 5))
