"""Keys of vertical drains and wells."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geoasia_py._errors import Mistake
from geoasia_py._input.keys import Keys, Lower, Name, Names
from geoasia_py._input.units import Capacity, Discharge, Length, Number
from geoasia_py._mesh.keys import Within


class Smear(Keys):
    diameter: Length = Field(gt=0, description="of the disturbed zone, m")
    ratio: Number = Field(ge=1, le=1000, description="the soil's horizontal permeability over that zone's")


class Drains(Keys):
    regions: Names = Field(min_length=1, description="the soil that they drain")
    spacing: Length = Field(gt=0, description="m")
    pattern: Annotated[Literal["square", "triangle"], Lower] = Field(description="their layout in plan")
    diameter: Length = Field(gt=0, description="m; for a band, 2 (width + thickness) / pi")
    smear: Smear | None = Field(None, description="soil disturbed by their installation")
    depth: Length | None = Field(None, gt=0, description="of their tips below the top of the regions, m")
    within: Within = Field(default_factory=Within, description="limits their extent")
    discharge_capacity: Capacity | None = Field(None, gt=0, description="of one drain, m³/s; left out, it has no limit")
    open_below: bool = Field(False, description="they empty at their tips as well as at their heads")

    @property
    def reach(self) -> float:
        """The diameter of the circle with the area that one drain serves."""
        return 2 * self.spacing * math.sqrt((1 if self.pattern == "square" else math.sqrt(3) / 2) / math.pi)

    @model_validator(mode="after")
    def _nested(self) -> Self:
        if self.diameter >= self.spacing:
            raise Mistake(("diameter",), "must be less than the spacing")
        if self.smear and not self.diameter <= self.smear.diameter <= self.reach:
            raise Mistake(("smear", "diameter"), f"must lie between the drain's and {self.reach:.3g} m")
        return self


class Well(Keys):
    name: Name = Field(description="a later stage changes its discharge by giving the same name")
    discharge: Discharge = Field(description="pumped out, m³/s, or per metre run; negative puts water in")
    boundary: Name | None = Field(None, description="draws through these faces; left out, from the cells `within`")
    within: Within = Field(default_factory=Within, description="where its screen is")
