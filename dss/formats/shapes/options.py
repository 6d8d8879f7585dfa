"""What a user can say about a file of shapes."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field, field_validator

ALL_LEVELS = "all"


class ShapeOptions(BaseModel):
    """How to read a file of shapes. Whatever is left out is detected, or asked for."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    code_field: str | None = Field(
        default=None, title="Code field", description="The field that holds each zone's code, such as NUTS_ID."
    )
    name_field: str | None = Field(
        default=None, title="Name field", description="The field that holds each zone's name. With none, the code."
    )
    country_field: str | None = Field(
        default=None, title="Country field", description="The field that holds each zone's country code."
    )
    level: str | None = Field(
        default=None,
        title="Level",
        description=f"The level to keep where the file mixes several, such as 2 for NUTS 2; or '{ALL_LEVELS}', "
        "if no zone lies within another.",
    )
    layer: str | None = Field(
        default=None, title="Layer", description="The layer to read, where a GeoPackage or a zip holds several."
    )
    crs: str | None = Field(
        default=None,
        title="Coordinate system",
        description="The coordinate system as a code, such as EPSG:3035. It overrides what the file says.",
    )

    @field_validator("*", mode="before")
    @classmethod
    def _blank_means_unset(cls, value: Any) -> Any:
        return value.strip() or None if isinstance(value, str) else value
