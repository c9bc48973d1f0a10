"""Numbers with units, converted to m, s, kPa, kN and t."""

import math
import re
import unicodedata
from functools import cache
from typing import Annotated, Any

from pydantic import BeforeValidator

from geoasia_py._constants import DAY, YEAR

# A soil engineer's units only: pint's full list is slow to load, and reads `gal` as a gallon and `a` as a year.
DEFINITIONS = """
m = [length] = _ = metre = meter = metres = meters
s = [time] = _ = sec = second = seconds
t = [mass] = _ = tonne = Mg
mm = m / 1000
cm = m / 100
km = 1000 m
ft = 0.3048 m
inch = 0.0254 m = _ = in
ms = s / 1000
min = 60 s = _ = minute = minutes
hour = 60 min = _ = h = hr = hours
day = 24 hour = _ = d = days
week = 7 day = _ = weeks
year = 365.25 day = _ = y = yr = years
month = year / 12 = _ = months
Hz = 1 / s
gal = cm / s ** 2 = _ = Gal
gravity = 9.81 m / s ** 2
kg = t / 1000
g = kg / 1000
litre = m ** 3 / 1000 = _ = L = l = liter
kN = t * m / s ** 2
N = kN / 1000
MN = 1000 kN
tf = 9.80665 kN
kgf = tf / 1000
lbf = 0.45359237 kgf
kPa = kN / m ** 2 = _ = kpa = KPa = KPA
Pa = kPa / 1000
MPa = 1000 kPa = _ = Mpa = MPA
GPa = 1000 MPa = _ = Gpa = GPA
bar = 100 kPa
psi = lbf / inch ** 2
psf = lbf / ft ** 2
ksf = 1000 psf
percent = 0.01
degree = [angle] = _ = deg = degrees
radian = 57.29577951308232 degree = _ = rad
"""
NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
UNIT = re.compile(r"/?[A-Za-z]+(\^?[1-4])?([/*][A-Za-z]+(\^?[1-4])?){0,3}")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(DEFINITIONS.strip().splitlines())


@cache
def factor(unit: str, base: str) -> float:
    """How many of `base` make one `unit`."""
    written = re.sub(r"\s*([/*])\s*", r"\1", unit).replace("**", "^").replace("%", "percent").replace("°", "degree")
    if not UNIT.fullmatch(written):
        raise ValueError(f"'{unit}' is not a unit")
    import pint

    expression = re.sub(r"^/", "1/", re.sub(r"\^?([1-4])", r"**\1", written))
    try:
        return float(_registry().Quantity(1.0, expression).to(base).magnitude)
    except pint.DimensionalityError:
        wanted = f"one like {base.replace('**', '')}" if base else "a plain number"
        raise ValueError(f"'{unit}' is the wrong kind of unit: this needs {wanted}") from None
    except (pint.UndefinedUnitError, ValueError):
        raise ValueError(f"'{unit}' is not a known unit") from None


def plain(text: str) -> str:
    """Full-width digits, raised powers and typographic minus signs as their ASCII forms."""
    return unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").strip()


def quantity(value: object, base: str = "") -> float:
    """A number, or text such as `30 day`, in the unit `base`."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError("needs a number")
    match = NUMBER.fullmatch(plain(str(value)))
    if match is None:
        raise ValueError(f"'{value}' is not a number")
    if re.match(r"[,.'_]?\d", match[2]):
        raise ValueError(f"'{value}' is not a number: write it with a decimal point and no separators")
    number = float(match[1]) * (factor(match[2], base) if match[2] else 1)
    if not math.isfinite(number) or abs(number) > 1e20:
        raise ValueError(f"'{value}' is too large")
    return number


def _whole(value: object) -> int:
    number = quantity(value)
    if number != round(number):
        raise ValueError(f"'{value}' is not a whole number")
    return round(number)


def _force(value: object) -> float:
    """kN, or kN per metre run."""
    return quantity(value, "kN/m" if "/" in str(value) else "kN")


def _discharge(value: object) -> float:
    """m3/s, or that per metre run."""
    return quantity(value, "m**2/s" if re.search(r"/\s*m\s*(/|$)|m\^?2", plain(str(value))) else "m**3/s")


def acceleration(value: object) -> float:
    """Here `g` is gravity, not a gram."""
    return quantity(
        re.sub(r"(?<![A-Za-z])[gG]$", "gravity", plain(value)) if isinstance(value, str) else value, "m/s**2"
    )


def _measured_in(base: str) -> BeforeValidator:
    return BeforeValidator(lambda value: quantity(value, base))


Count = Annotated[int, BeforeValidator(_whole)]
Number = Annotated[float, _measured_in("")]
Length = Annotated[float, _measured_in("m")]
Time = Annotated[float, _measured_in("s")]
Stress = Annotated[float, _measured_in("kPa")]
Force = Annotated[float, BeforeValidator(_force)]
Acceleration = Annotated[float, BeforeValidator(acceleration)]
Frequency = Annotated[float, _measured_in("Hz")]
Angle = Annotated[float, _measured_in("degree")]
Rate = Annotated[float, _measured_in("1/s")]
Discharge = Annotated[float, BeforeValidator(_discharge)]
Speed = Annotated[float, _measured_in("m/s")]
Density = Annotated[float, _measured_in("t/m**3")]


def time_unit(seconds: float) -> tuple[str, float]:
    """The name and size of the unit in which a person would state this time."""
    for name, size in (("years", YEAR), ("days", DAY), ("hours", 3600.0), ("minutes", 60.0)):
        if seconds >= 3 * size or seconds in (size, 2 * size):
            return name, size
    return "s", 1.0


def spoken_time(seconds: float) -> str:
    name, size = time_unit(seconds)
    return f"{seconds / size:.4g} {name.removesuffix('s') if seconds == size > 1 else name}"
