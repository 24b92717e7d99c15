"""A scenario's `[every_method]`: options that are stated once."""

from typing import Any

from ...core.errors import suggestion

_EXCEPT = "except"  # a Python keyword, so no method can have an option of this name


def _completed(entry: dict[str, Any], shared: dict[str, Any], number: int) -> dict[str, Any]:
    own = dict(entry)
    declined = own.pop(_EXCEPT, [])
    for key in declined if isinstance(declined, list) else [declined]:
        if not isinstance(key, str) or key not in shared:
            remedy = suggestion(str(key), shared) if shared else "There is no such table."
            raise ValueError(f"method[{number}].{_EXCEPT}: '{key}' is no key of [every_method]. {remedy}")
        shared = {name: value for name, value in shared.items() if name != key}
    return own | {key: value for key, value in shared.items() if key not in own}


def with_shared_options(values: dict[str, Any]) -> dict[str, Any]:
    """The scenario's tables, with each `[[method]]` whole. What is malformed is left for the schema to name."""
    shared, entries = values.get("every_method", {}), values.get("method", [])
    if not isinstance(shared, dict) or not isinstance(entries, list | tuple):
        return values
    if shared and not entries:
        raise ValueError("[every_method] is given, but there is no [[method]]. Remove it, or add one.")
    for key in {"label", _EXCEPT} & set(shared):
        raise ValueError(f"every_method.{key} cannot be shared. Give it in a [[method]].")
    whole = [_completed(entry, shared, n) if isinstance(entry, dict) else entry for n, entry in enumerate(entries)]
    return values | {"method": whole}
