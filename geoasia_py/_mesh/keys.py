"""The `mesh` block of a case file."""

from typing import Self

from pydantic import Field, model_validator

from geoasia_py._errors import Mistake
from geoasia_py._input.keys import Keys, Name
from geoasia_py._input.units import Count, Length, Number
from geoasia_py._mesh.mesh import MAX_CELLS


class Divided(Keys):
    cells: Count = Field(ge=1, le=MAX_CELLS, description="number of cells across it")
    growth: Number = Field(1, ge=0.1, le=10, description="size of each cell over that of the one before")


class Span(Divided):
    from_: Length | None = Field(None, alias="from", description="where the first span starts, m; 0 if left out")
    to: Length = Field(description="where it ends, m")


class Layer(Divided):
    name: Name = Field(description="the name of its region")
    thickness: Length = Field(gt=0, description="m")


class Embankment(Keys):
    name: Name = Field("fill", description="the region of the whole; lifts are `name_1`, `name_2` and so on")
    toe: Length = Field(description="x of the toe, m; the nearest mesh line moves there")
    slope: Number = Field(ge=0, description="horizontal run per unit of height")
    height: Length = Field(gt=0, description="m")
    lifts: Count = Field(1, ge=1, le=1000, description="number of equal lifts")
    cells: Count | None = Field(None, ge=1, le=1000, description="rows in each lift; left out, cells are near square")


class MeshKeys(Keys):
    file: str | None = Field(None, description="a mesh file, instead of the keys below")
    x: list[Span] = Field([], description="spans from left to right")
    top: Length = Field(0, description="height of the first layer's top, m")
    layers: list[Layer] = Field([], description="layers from the top down")
    embankment: Embankment | None = Field(None, description="half an embankment, with its centre on the left side")

    @model_validator(mode="after")
    def _file_or_layers(self) -> Self:
        for key in ("x", "top", "layers", "embankment"):
            if self.file is not None and key in self.model_fields_set:
                raise Mistake((key,), "belongs to the built-in mesher, and cannot go with `file`")
        for key in ("x", "layers"):
            if self.file is None and not getattr(self, key):
                raise Mistake((key,), "this key is needed, unless the mesh comes from a `file`")
        return self
