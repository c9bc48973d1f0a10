"""Keys of dynamic stages."""

from typing import Self

from pydantic import Field, model_validator

from geoasia_py._case.constraints import Axis
from geoasia_py._errors import Mistake
from geoasia_py._input.keys import Keys, Name
from geoasia_py._input.units import Acceleration, Density, Frequency, Number, Speed, Time


class Absorbing(Keys):
    density: Density = Field(gt=0, le=10, description="of the half-space beyond, t/m³")
    vs: Speed = Field(gt=0, description="its speed of shear waves, m/s")
    vp: Speed | None = Field(None, gt=0, description="of compression waves; needed unless the normal motion is fixed")


class Sine(Keys):
    amplitude: Acceleration = Field(description="m/s², or with `g` or `gal`")
    frequency: Frequency = Field(gt=0, le=1e5, description="Hz")
    cycles: Number = Field(gt=0, le=10_000, description="their number, tapers included")
    taper: Number = Field(0, ge=0, description="cycles over which it grows at the start, and fades at the end")


class Motion(Keys):
    file: str | None = Field(None, description="a record of acceleration")
    sine: Sine | None = Field(None, description="or a sine")
    boundary: Name = Field("bottom", description="fixed, for imposed motion, or absorbing, for outcrop motion")
    direction: Axis = Field("x", description="along which it acts")
    unit: str | None = Field(None, description="`g`, `gal`, `m/s2` or the like; needed if the file does not state it")
    time_step: Time | None = Field(None, gt=0, description="needed for a single column of values")
    component: Name | None = Field(None, description="a column's name or number, if the file has several")
    trim: tuple[Time, Time] | None = Field(None, description="the part of the record to use")
    baseline: bool = Field(False, description="takes off the line that leaves no velocity or displacement at the end")
    scale: Number = Field(1, description="a factor")
    peak: Acceleration | None = Field(None, gt=0, description="or the peak to which it is scaled")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.exactly_one("file", "sine")
        if {"scale", "peak"} <= self.model_fields_set:
            raise Mistake(("peak",), "give scale or peak, not both")
        for key in {"unit", "time_step", "component"} & self.model_fields_set if self.sine else ():
            raise Mistake((key,), "goes with `file`")
        return self


class Damping(Keys):
    ratio: Number = Field(ge=0, lt=1, description="Rayleigh damping, as a share of critical")
    frequencies: tuple[Frequency, Frequency] = Field(description="the two at which it has that ratio, Hz")

    @model_validator(mode="after")
    def _positive(self) -> Self:
        if min(self.frequencies) <= 0:
            raise Mistake(("frequencies",), "should be greater than 0")
        return self
