"""Meshes from files."""

import numpy as np
import pytest
from helpers import ROOT, ground, load, probe

from geoasia_py import CaseError, load_case

MESHES = ROOT / "tests" / "meshes"
TEXT = (MESHES / "block_22_text.msh").read_text(encoding="utf-8")


def strip(path=None):
    case = ground(width=3, across=3, depth=2, down=2, stages=[load(50, 1e5, x=[0, 1])])
    return case | {"probes": {"s": probe("settlement", 0, 0)}} | ({"mesh": {"file": str(path)}} if path else {})


@pytest.mark.parametrize("name", ["22_text", "22_binary", "41_text", "41_binary", "41_all"])
def test_a_gmsh_file_gives_the_result_of_the_same_built_mesh(run, name):
    path = MESHES / f"block_{name}.msh"
    assert set(load_case(strip(path))._site.mesh.regions) == {"soil", "全体", "all"}
    assert run(strip(path)).history["s"][-1] == pytest.approx(run(strip()).history["s"][-1], rel=1e-6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_a_text_mesh_may_have_been_saved_on_windows(tmp_path, encoding):
    (tmp_path / "a.MSH").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    saved, clean = (load_case(strip(path))._site.mesh for path in (tmp_path / "a.MSH", MESHES / "block_22_text.msh"))
    assert np.array_equal(saved.points[saved.cells], clean.points[clean.cells])
    assert saved.regions.keys() == clean.regions.keys()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXT[:-40], "cut short"),
        ("not a mesh", "not a Gmsh mesh"),
        (TEXT.replace("2.2 0 8", "3.0 0 8"), "save it as 2.2 or 4.1"),
        (TEXT.replace("\n1 0 -2 0", "\n1 0 -2"), "damaged"),
        (TEXT.replace("\n1 0 -2 0", "\n99 0 -2 0"), "node 1 is used but not defined"),
        (TEXT.replace("\n1 0 -2 0", "\n1 1.9 -0.5 0"), "flat, twisted or concave"),
        (TEXT.replace("\n1 0 -2 0", "\n1 0 -2 1"), "do not lie in a plane"),
    ],
    ids=range(7),
)
def test_a_bad_mesh_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / "a.msh").write_text(text, encoding="utf-8")
    with pytest.raises(CaseError, match=f"mesh.file: .*a.msh: .*{cause}"):
        load_case(strip(tmp_path / "a.msh"))


def test_fill_is_placed_on_an_unstructured_mesh(run):
    """The levee's section is (11 + 4) / 2 x 3."""
    results = run(ROOT / "cases" / "levee.yaml")
    assert results.summary["fill"][0]["volume"] == pytest.approx(22.5)
    assert results.history["crest"][-1] == pytest.approx(results.history["centre"][-1], rel=0.05)
    assert abs(results.history["deep"][-1]) < 0.01
