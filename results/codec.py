"""How an object of the domain, such as a `Curve`, is written into results and read back."""

from dataclasses import dataclass
from typing import Any, Self

from pydantic import GetCoreSchemaHandler, ValidatorFunctionWrapHandler
from pydantic_core import CoreSchema, core_schema

from .base import Saved


class Layout(Saved):
    """The fields in which a type is saved. By default they are its attributes, and its constructor's arguments."""

    @classmethod
    def of(cls, thing: Any) -> Self:
        return cls.model_validate(thing, from_attributes=True)

    def arguments(self) -> dict[str, Any]:
        """Those from which the type's constructor makes the object again."""
        return dict(self)


@dataclass(frozen=True)
class Codec:
    """A field that is `Annotated[Curve, Codec(CurveLayout)]` holds a `Curve`, and is saved as that layout."""

    layout: type[Layout]

    def __get_pydantic_core_schema__(self, kind: type, handler: GetCoreSchemaHandler) -> CoreSchema:
        def read(value: Any, as_layout: ValidatorFunctionWrapHandler) -> Any:
            return value if isinstance(value, kind) else kind(**as_layout(value).arguments())

        def write(thing: Any) -> dict[str, Any]:
            return self.layout.of(thing).model_dump()

        writing = core_schema.plain_serializer_function_ser_schema(write)
        return core_schema.no_info_wrap_validator_function(
            read, handler.generate_schema(self.layout), serialization=writing
        )
