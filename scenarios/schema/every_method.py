"""A scenario's `[every_method]`: options that are stated once."""

from collections.abc import Collection
from typing import Any

from ...core.errors import suggestion
from ...core.findings import note
from ...field.registry import any_method

EXCEPT = "except"  # a Python keyword, so no method can have an option of this name


def _completed(entry: dict[str, Any], shared: dict[str, Any], number: int, own_keys: Collection[str]) -> dict[str, Any]:
    own = dict(entry)
    declined = own.pop(EXCEPT, [])
    for key in declined if isinstance(declined, list) else [declined]:
        if not isinstance(key, str) or key not in shared:
            remedy = suggestion(str(key), shared) if shared else "There is no such table."
            raise ValueError(f"method[{number}].{EXCEPT}: '{key}' is no key of [every_method]. {remedy}")
        shared = {name: value for name, value in shared.items() if name != key}
    inherited = {key: value for key, value in shared.items() if key not in own}
    if inherited and isinstance(name := (own | inherited).get("name"), str):
        known = [*own_keys, *any_method(name).option_names]
        for key in sorted(set(inherited) - set(known)):
            raise ValueError(
                f"every_method.{key} is no option of method[{number}], {name}. {suggestion(key, known)} "
                f'If it is meant for the others, give this one {EXCEPT} = ["{key}"].'
            )
    return own | inherited


def with_shared_options(values: dict[str, Any], own_keys: Collection[str]) -> dict[str, Any]:
    """The scenario's tables, with each `[[method]]` whole. What is malformed is left for the schema to name."""
    shared, entries = values.get("every_method", {}), values.get("method", [])
    if not isinstance(shared, dict) or not isinstance(entries, list | tuple):
        return values
    if shared and not entries:
        raise ValueError("[every_method] is given, but there is no [[method]]. Remove it, or add one.")
    for key in {"label", EXCEPT} & set(shared):
        raise ValueError(f"every_method.{key} cannot be shared. Give it in a [[method]].")
    whole = [_completed(e, shared, n, own_keys) if isinstance(e, dict) else e for n, e in enumerate(entries)]
    tables = [pair for pair in zip(entries, whole, strict=True) if isinstance(pair[0], dict)]
    for key in shared:
        if not any(key in completed and key not in entry for entry, completed in tables):
            note(
                "setting-without-effect",
                f"every_method.{key} has no effect, since every method has its own or does without.",
            )
    return values | {"method": whole}
