"""Keys of constraints between nodes."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geoasia_py._errors import Mistake
from geoasia_py._input.keys import Keys, Lower, Name
from geoasia_py._input.units import Force, Length, Number

Axis = Annotated[Literal["x", "y", "z"], Lower]


class Term(Keys):
    at: list[Length] = Field(description="a node of the mesh")
    direction: Axis = Field(description="which of its displacements")
    factor: Number = Field(description="its factor")


class Constraint(Keys):
    name: Name = Field(description="its name for probes and in the summary")
    reinforcement: tuple[list[Length], list[Length]] | None = Field(
        None, description="two ends; each pair of neighbouring nodes on the line between them keeps its distance"
    )
    length: tuple[list[Length], list[Length]] | None = Field(None, description="two nodes that keep their distance")
    stiffness: Force | None = Field(
        None, gt=0, description="EA, kN or kN/m run; it then stretches, and takes no thrust"
    )
    tie: list[Term] | None = Field(None, min_length=1, max_length=50, description="displacements whose sum stays")

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        self.exactly_one("reinforcement", "length", "tie")
        if self.tie and self.stiffness:
            raise Mistake(("stiffness",), "does not go with `tie`")
        if self.tie and not any(term.factor for term in self.tie):
            raise Mistake(("tie",), "every factor is zero")
        return self
