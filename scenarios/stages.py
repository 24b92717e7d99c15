"""The kinds of plug-in, each with its signature."""

from collections.abc import Callable, Sequence
from typing import Any, Concatenate, Literal, ParamSpec, TypeAlias, overload

from ..core.arrays import Floats
from ..inversion import Answer, Profile
from ..methods.plugins.loading import STAGE
from ..methods.plugins.parts import PARTS
from ..modeling import LayeredModel
from ..records import Curve, DispersionImage, Gather
from ..records.curve import require_choice

Options = ParamSpec("Options")
Layers: TypeAlias = LayeredModel | Answer | Profile

Imager = Callable[Concatenate[Gather, Floats, Floats, Options], Floats | DispersionImage | Curve]
Picker = Callable[Concatenate[DispersionImage, Gather, Options], Curve]
PairMethod = Callable[Concatenate[Sequence[Gather], Floats, Options], tuple[Floats, Floats]]
ArrayMethod = Callable[Concatenate[Sequence[Gather], Floats, Options], Curve]
Correlator = Callable[Concatenate[Gather, int, Options], Floats]
Inverter = Callable[Concatenate[Curve, Options], Layers]
WholeMethod = Callable[Concatenate[Sequence[Gather], Options], Layers]


@overload
def stage(name: Literal["image", "group"]) -> Callable[[Imager[Options]], Imager[Options]]: ...
@overload
def stage(name: Literal["picker"]) -> Callable[[Picker[Options]], Picker[Options]]: ...
@overload
def stage(name: Literal["pair"]) -> Callable[[PairMethod[Options]], PairMethod[Options]]: ...
@overload
def stage(name: Literal["array"]) -> Callable[[ArrayMethod[Options]], ArrayMethod[Options]]: ...
@overload
def stage(name: Literal["interferometry"]) -> Callable[[Correlator[Options]], Correlator[Options]]: ...
@overload
def stage(name: Literal["inverter"]) -> Callable[[Inverter[Options]], Inverter[Options]]: ...
@overload
def stage(name: Literal["profile"]) -> Callable[[WholeMethod[Options]], WholeMethod[Options]]: ...
def stage(name: str) -> Callable[[Any], Any]:
    """A decorator that says which step of the loop a function takes over. A type checker then holds it to that
    stage's signature."""
    require_choice(name, "stage", ("image", "group", "pair", "array", *PARTS, "profile"))

    def mark(function: Any) -> Any:
        setattr(function, STAGE, name)
        return function

    return mark
