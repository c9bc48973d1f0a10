"""`geoasia new`: a commented case to start from."""

import json
from pathlib import Path

from geoasia_py._case.schema import CaseKeys
from geoasia_py._errors import CaseError
from geoasia_py._input.json_schema import json_schema
from geoasia_py._input.keys import Keys, nearest
from geoasia_py._lab.keys import Programme

TEMPLATES = {
    "embankment": ["embankment.yaml"],
    "sand-pile": ["sand_pile.yaml"],
    "earthquake": ["earthquake.yaml", "synthetic_motion.csv"],
    "element": ["element/structured_clay.yaml"],
}


def schema_text(kind: str) -> str:
    roots: dict[str, type[Keys]] = {"case": CaseKeys, "element": Programme}
    if kind not in roots:
        raise CaseError(f"there is no schema '{kind}'; {nearest(kind, roots)}")
    return json.dumps(json_schema(roots[kind]), indent=1)


def write_template(kind: str, path: Path | None) -> str:
    """The wheel carries a copy of cases/; a checkout has the folder itself."""
    if kind not in TEMPLATES:
        raise CaseError(f"there is no template '{kind}'; {nearest(kind, TEMPLATES)}")
    package, path = Path(__file__).parent.parent, path or Path(f"{kind}.yaml")
    folder = package / "_cases" if (package / "_cases").is_dir() else package.parent / "cases"
    if path.exists():
        raise CaseError(f"{path}: exists already; give another name")
    first, *others = ((folder / name).read_text(encoding="utf-8") for name in TEMPLATES[kind])
    command, schema = ("element", "element") if kind == "element" else ("run", "case")
    files = {path.with_name(name): text for name, text in zip(TEMPLATES[kind][1:], others, strict=True)}
    files[path.with_name(f"geoasia-{schema}.schema.json")] = schema_text(schema)
    files[path] = f"# yaml-language-server: $schema=geoasia-{schema}.schema.json\n{first}"
    path.parent.mkdir(parents=True, exist_ok=True)
    for target, text in files.items():
        if not target.exists():
            target.write_text(text, encoding="utf-8")
    return f'Wrote {path}. Edit it, and then: geoasia {command} "{path}"'
