"""Keys of readings from the site."""

from typing import Annotated, Literal

from pydantic import Field

from geoasia_py._input.keys import Keys, Lower, Name
from geoasia_py._input.units import Number


class Measured(Keys):
    shorthand = "file"

    file: str = Field(description="a table of times or dates, and readings")
    sheet: Name | None = Field(None, description="in a workbook with several tables")
    time: Name | None = Field(None, description="that column's name or number; left out, the dates or the first")
    value: Name | None = Field(None, description="the readings' column; needed if there are more than two")
    unit: str | None = Field(None, description="of the readings, unless the header states it")
    time_unit: str | None = Field(None, description="of the times, unless the header states it")
    date_order: Annotated[Literal["ymd", "dmy", "mdy"], Lower] | None = Field(
        None, description="if the dates leave doubt"
    )
    scale: Number = Field(1, description="a factor, such as -1 where settlement is recorded as negative")
