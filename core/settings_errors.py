"""Plain messages for the settings that pydantic rejects."""

from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from .errors import suggestion

Groups = list[type[BaseModel]]


def groups_in(annotation: Any) -> Groups:
    """The groups of settings that a key of this type may hold."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [group for argument in get_args(annotation) for group in groups_in(argument)]


def keys_of(groups: Groups) -> list[str]:
    return list(dict.fromkeys(key for group in groups for key in group.model_fields))


def _of_kind(groups: Groups, kind: str) -> Groups:
    return [group for group in groups if "kind" in group.model_fields and group.model_fields["kind"].default == kind]


def _locate(fault: ErrorDetails, root: type[BaseModel]) -> tuple[str, list[str]]:
    """The dotted path of the key at fault, and the keys that are allowed in its place."""
    groups = [root]
    path = ""
    allowed = keys_of(groups)
    for depth, part in enumerate(fault["loc"], 1):
        if isinstance(part, int):
            path += f"[{part}]"
            continue
        fields = [group.model_fields[part] for group in groups if part in group.model_fields]
        is_unknown_key = depth == len(fault["loc"]) and fault["type"] == "extra_forbidden"
        if fields or is_unknown_key:
            allowed = keys_of(groups)
            groups = [group for field in fields for group in groups_in(field.annotation)]
            path = f"{path}.{part}" if path else part
        else:  # the tag of a union's member
            groups = _of_kind(groups, part) or groups
    return path, allowed


def explain(error: ValidationError, root: type[BaseModel]) -> str:
    """One message, which names the key by its path from `root`."""
    # A misspelt key also makes the right one missing; the misspelling is the cause.
    unknown_keys = [fault for fault in error.errors() if fault["type"] == "extra_forbidden"]
    fault = (unknown_keys or error.errors())[0]
    path, allowed = _locate(fault, root)
    match fault["type"]:
        case "extra_forbidden":
            return f"unknown key '{path}'. {suggestion(str(fault['loc'][-1]), allowed)}"
        case "missing":
            return f"the key '{path}' is missing. Add it."
        case "value_error":
            reason = str(fault["ctx"]["error"])
            return f"{path}: {reason}" if path else reason
        case "union_tag_invalid":
            return f"{path}.kind = {fault['ctx']['tag']!r}: it should be one of {fault['ctx']['expected_tags']}."
        case "model_type" | "model_attributes_type" | "dict_type":
            reason = "it should be a table of keys and values"
        case "tuple_type":
            reason = "it should be a list, in square brackets"
        case _:
            reason = fault["msg"].replace("Input should", "it should").replace("Tuple should", "it should")
    return f"{path} = {fault['input']!r:.80}: {reason}."
