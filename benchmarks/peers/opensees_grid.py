"""What the two OpenSees inputs share."""

import numpy as np
import openseespy.opensees as ops


def grid(across, up, size):
    """Define a grid of u-p nodes. Returns their tags [column, row], and each cell's four."""
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    tags = 1 + np.arange((across + 1) * (up + 1)).reshape(across + 1, up + 1)
    for (column, row), tag in np.ndenumerate(tags):
        ops.node(int(tag), column * size, row * size)
    cells = np.stack([tags[:-1, :-1], tags[1:, :-1], tags[1:, 1:], tags[:-1, 1:]], axis=-1)
    return tags.tolist(), cells.reshape(-1, 4).tolist()


def transient(system, algorithm, newmark, constraints):
    ops.wipeAnalysis()
    ops.constraints(constraints)
    ops.numberer("RCM")
    ops.system(system)
    ops.test("NormDispIncr", 1e-4, 50)
    ops.algorithm(*algorithm)
    ops.integrator("Newmark", *newmark)
    ops.analysis("Transient")
