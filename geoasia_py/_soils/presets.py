"""The method's published typical soils (its Tables A3.1 and A3.5)."""

from typing import Any

from geoasia_py._input.keys import look_up, merged

PRESETS: dict[str, dict[str, Any]] = {
    "typical_clay": {
        "model": "sys_cam_clay", "lambda": 0.25, "kappa": 0.045, "M": 1.25, "N": 2.73, "poisson": 0.3,
        "overconsolidation": {"m": 10}, "structure": {"a": 0.5}, "anisotropy": {"br": 0.001, "mb": 1.0},
    },
    "typical_sand": {
        "model": "sys_cam_clay", "lambda": 0.05, "kappa": 0.012, "M": 1.0, "N": 1.97, "poisson": 0.3,
        "overconsolidation": {"m": 0.08}, "structure": {"a": 2.75}, "anisotropy": {"br": 3.55, "mb": 0.7},
    },
}  # fmt: skip


def from_preset(given: Any) -> Any:
    """A material's keys with its preset's filled in. A lone name stands for that preset."""
    keys = {"preset": given} if isinstance(given, str) else given
    if isinstance(keys, dict):
        for key, name in keys.items():
            if key.casefold() == "preset":
                return merged(PRESETS[look_up(str(name), PRESETS, "preset", (key,))], keys)
    return keys
