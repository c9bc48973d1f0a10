"""Redraws the manual's figures of element tests: python docs/make_figures.py"""

import tempfile
from pathlib import Path

from PIL import Image

import geoasia_py

DOCS = Path(__file__).parent
for case in sorted((DOCS.parent / "cases" / "element").glob("*.yaml")):
    if f"images/{case.stem}.png" in (DOCS / "element-tests.md").read_text(encoding="utf-8"):
        with tempfile.TemporaryDirectory() as folder:
            geoasia_py.element_test(case, folder)
            with Image.open(Path(folder, "history.png")) as picture:
                picture.convert("RGB").quantize(128).save(DOCS / "images" / f"{case.stem}.png", optimize=True)
