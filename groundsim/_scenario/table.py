"""What the scenario's tables are built from."""

from typing import Annotated

from msgspec import Meta, Struct

Positive = Annotated[float, Meta(gt=0)]
NotNegative = Annotated[float, Meta(ge=0)]
Angle = Annotated[float, Meta(ge=-360, le=360)]
Eccentricity = Annotated[float, Meta(ge=0, lt=1)]
Inclination = Annotated[float, Meta(ge=0, le=180)]
Share = Annotated[float, Meta(gt=0, le=1)]
Threshold = Annotated[float, Meta(ge=0, lt=1)]
Days = Annotated[float, Meta(gt=0, le=36525)]
Day = Annotated[float, Meta(ge=0, le=36525)]


class Table(Struct, frozen=True, kw_only=True):
    """Its docstring, and the one under each of its keys, are printed in the scenario reference."""
