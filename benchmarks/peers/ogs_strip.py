"""Mesh and run ogs_strip.prj in the present folder, and print the final settlement."""

import shutil
import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np

x, y = np.meshgrid(np.linspace(0, 40, 101), np.linspace(-20, 0, 51), indexing="ij")
points, node = np.c_[x.ravel(), y.ravel(), np.zeros(x.size)], np.arange(x.size).reshape(x.shape)
cell = np.arange(5000).reshape(100, 50)
quads = np.stack([node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]], axis=-1).reshape(-1, 4)
meshio.write("ground.vtu", meshio.Mesh(points, [("quad", quads)]))
edges = {
    "sides": [(node[0], cell[0]), (node[-1], cell[-1])],
    "base": [(node[:, 0], cell[:, 0])],
    "surface": [(node[:, -1], cell[:, -1])],
    "strip": [(node[:11, -1], cell[:10, -1])],
}
for name, runs in edges.items():
    used, lines = np.unique(np.vstack([np.c_[run[:-1], run[1:]] for run, _ in runs]), return_inverse=True)
    owners = {"bulk_element_ids": [np.concatenate([cells for _, cells in runs]).astype(np.uint64)]}
    edge = meshio.Mesh(
        points[used], [("line", lines.reshape(-1, 2))], {"bulk_node_ids": used.astype(np.uint64)}, owners
    )
    meshio.write(f"{name}.vtu", edge)
shutil.copy(Path(__file__).with_suffix(".prj"), "strip.prj")
subprocess.run([Path(sys.executable).with_name("ogs"), "-l", "error", "strip.prj"], check=True)
print("answer", -meshio.read("day_100.vtu").point_data["displacement"][node[0, -1], 1])
