"""The base of every group of options, the types of their values, and reading them from `--set`."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from .errors import InputError, suggestion
from .settings_errors import explain, keys_of
from .settings_help import Documented

_LONGEST_SPAN = 100_000  # of whole numbers, as in 1-12
_nested: ContextVar[bool] = ContextVar("nested", default=False)


def _not_a_flag(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"{str(value).lower()} is not a number.")
    return value


Number = Annotated[float, BeforeValidator(_not_a_flag)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_not_a_flag)]
NonNegative = Annotated[float, Field(ge=0), BeforeValidator(_not_a_flag)]
Count = Annotated[int, Field(ge=1), BeforeValidator(_not_a_flag)]
Index = Annotated[int, Field(ge=0), BeforeValidator(_not_a_flag)]


def _span(text: str) -> range:
    """The numbers of "1-3", or the one of "7"."""
    first, dash, last = text.partition("-")
    numbers = range(int(first), int(last if dash else first) + 1)
    if not 0 < numbers.stop - numbers.start <= _LONGEST_SPAN:
        raise ValueError(text)
    return numbers


def _as_list(value: object) -> object:
    """Accept 3, [1, 2, 3] and the text "1-3,7"."""
    if isinstance(value, int):
        return [value]
    if not isinstance(value, str):
        return value
    try:
        return [number for part in value.split(",") for number in _span(part)]
    except ValueError:
        raise ValueError(f"'{value}' is not a list of whole numbers. Write it like 0,1 or 1-12,15.") from None


ModeList = Annotated[tuple[Index, ...], Field(min_length=1), BeforeValidator(_as_list)]
ChannelList = Annotated[tuple[Count, ...], Field(min_length=1), BeforeValidator(_as_list)]


class Settings(BaseModel, metaclass=Documented):
    """Frozen, validated options. An unknown key or a bad value raises `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def __init__(self, /, **values: Any) -> None:
        # pydantic calls this for nested groups too. Only the outermost call knows the whole path of a key.
        if _nested.get():
            super().__init__(**values)
            return
        token = _nested.set(True)
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InputError(explain(error, type(self))) from None
        finally:
            _nested.reset(token)


@contextmanager
def outermost() -> Iterator[None]:
    """For a validator that builds other settings, whose errors are then explained by their own keys."""
    token = _nested.set(False)
    try:
        yield
    finally:
        _nested.reset(token)


def parse_assignments(texts: Iterable[str]) -> dict[str, Any]:
    """Read `KEY=VALUE` texts. A value is TOML where it can be (a number, a list), and otherwise plain text."""
    values: dict[str, Any] = {}
    for text in texts:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not (key and equals and value):
            raise InputError(f"'{text}' is not a setting. Write it as KEY=VALUE.")
        try:
            values[key] = tomllib.loads(f"value = {value}")["value"]
        except tomllib.TOMLDecodeError:
            values[key] = value
    return values


def distribute(values: Mapping[str, Any], *groups: type[Settings], also: Iterable[str] = ()) -> list[dict[str, Any]]:
    """Hand each key to the first of `groups` that declares it. `also` are more keys to suggest for an unknown one."""
    shares: list[dict[str, Any]] = [{} for _ in groups]
    for key, value in values.items():
        for group, share in zip(groups, shares, strict=True):
            if key in group.model_fields:
                share[key] = value
                break
        else:
            raise InputError(f"unknown key '{key}'. {suggestion(key, [*keys_of(list(groups)), *also])}")
    return shares
