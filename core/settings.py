"""The base of every group of options, and plain-language messages for what it rejects."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Annotated, Any, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from .errors import InputError, suggestion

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


def _as_list(value: object) -> object:
    """Accept 3, [1, 2, 3] and the text "1-3,7"."""
    if isinstance(value, int):
        return [value]
    if not isinstance(value, str):
        return value
    try:
        spans = [[int(end) for end in part.split("-", 1)] for part in value.split(",")]
        if any(not 0 <= span[-1] - span[0] < 100_000 for span in spans):
            raise ValueError
    except ValueError:
        raise ValueError(f"'{value}' is not a list of whole numbers. Write it like 0,1 or 1-12,15.") from None
    return [n for span in spans for n in range(span[0], span[-1] + 1)]


ModeList = Annotated[tuple[Index, ...], Field(min_length=1), BeforeValidator(_as_list)]
ChannelList = Annotated[tuple[Count, ...], Field(min_length=1), BeforeValidator(_as_list)]


class Settings(BaseModel):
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
            raise InputError(_explain(error, type(self))) from None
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


def _groups(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [group for argument in get_args(annotation) for group in _groups(argument)]


def _explain(error: ValidationError, root: type[BaseModel]) -> str:
    # A misspelt key also makes the right one missing; the misspelling is the cause.
    fault = min(error.errors(), key=lambda e: e["type"] != "extra_forbidden")
    groups, path, known = [root], "", list(root.model_fields)
    for position, part in enumerate(fault["loc"]):
        if isinstance(part, int):
            path += f"[{part}]"
            continue
        fields = [group.model_fields[part] for group in groups if part in group.model_fields]
        if fields or (position == len(fault["loc"]) - 1 and fault["type"] == "extra_forbidden"):
            known = list(dict.fromkeys(name for group in groups for name in group.model_fields))
            groups = [group for field in fields for group in _groups(field.annotation)]
            path += f".{part}" if path else part
        else:  # the tag of a union's member
            groups = [
                g for g in groups if "kind" in g.model_fields and g.model_fields["kind"].default == part
            ] or groups
    match fault["type"]:
        case "extra_forbidden":
            return f"unknown key '{path}'. {suggestion(str(fault['loc'][-1]), known)}"
        case "missing":
            return f"the key '{path}' is missing. Add it."
        case "value_error":
            return f"{path}: " * bool(path) + str(fault["ctx"]["error"])
        case "union_tag_invalid":
            return f"{path}.kind = {fault['ctx']['tag']!r}: it should be one of {fault['ctx']['expected_tags']}."
        case "model_type" | "model_attributes_type" | "dict_type":
            return f"{path} = {fault['input']!r:.80}: it should be a table of keys and values."
        case "tuple_type":
            return f"{path} = {fault['input']!r:.80}: it should be a list, in square brackets."
    reason = fault["msg"].replace("Input should", "it should").replace("Tuple should", "it should")
    return f"{path} = {fault['input']!r:.80}: {reason}."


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
    """Hand each key to the first of `groups` that declares it."""
    shares: list[dict[str, Any]] = [{} for _ in groups]
    for key, value in values.items():
        owner = next((i for i, group in enumerate(groups) if key in group.model_fields), None)
        if owner is None:
            known = dict.fromkeys(name for group in groups for name in group.model_fields)
            raise InputError(f"unknown key '{key}'. {suggestion(key, [*known, *also])}")
        shares[owner][key] = value
    return shares
