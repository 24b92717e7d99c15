"""What `help()` and `inspect.signature` show of a group of settings.

pydantic could read each key's docstring itself, but it would parse the source at every start. Here that is done only
when someone asks.
"""

import ast
import inspect
import textwrap
from functools import cache
from itertools import pairwise
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, get_type_hints

from pydantic import BaseModel
from pydantic.fields import FieldInfo

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:  # pydantic does not export it
    ModelMetaclass = type(BaseModel)

_WIDTH = 110  # characters of a line of help


def _own_descriptions(group: type) -> dict[str, str]:
    try:
        definition = ast.parse(textwrap.dedent(inspect.getsource(group))).body[0]
    except (OSError, TypeError, SyntaxError):  # it was typed at a prompt, or made by a program
        return {}
    found = {}
    for statement, following in pairwise(getattr(definition, "body", ())):
        match statement, following:
            case ast.AnnAssign(target=ast.Name(id=key)), ast.Expr(value=ast.Constant(value=str(text))):
                found[key] = " ".join(text.split())
    return found


@cache
def descriptions(group: type[BaseModel]) -> dict[str, str]:
    """The docstring below each key, in the class or in those from which it inherits."""
    found: dict[str, str] = {}
    for base in reversed(group.__mro__):
        if base not in BaseModel.__mro__:
            found |= _own_descriptions(base)
    return found


def _default(field: FieldInfo) -> Any:
    return inspect.Parameter.empty if field.is_required() else field.get_default(call_default_factory=True)


def _plain_type(field: FieldInfo) -> Any:
    """Its type without the validators, which `get_type_hints` strips at every depth."""
    return get_type_hints(SimpleNamespace(__annotations__={"key": field.annotation}))["key"]


def _keys_text(group: type[BaseModel]) -> str:
    described = descriptions(group)
    lines = ["Keys:"]
    for key, field in group.model_fields.items():
        lines.append(f"    {key} (required)" if field.is_required() else f"    {key} = {_default(field)!r}")
        description = described.get(key) or field.description or ""
        lines += [f"        {line}" for line in textwrap.wrap(description, _WIDTH)]
    return "\n".join(lines)


def summary(group: type) -> str:
    """The class's docstring as it was written, without the keys."""
    return inspect.cleandoc(vars(group).get("__doc__") or "")


class Documented(ModelMetaclass):
    """The metaclass of settings. It adds their keys to `__doc__` and to `__signature__`."""

    def _help(cls: Any) -> str:
        if not cls.model_fields:
            return summary(cls)
        return f"{summary(cls)}\n\n{_keys_text(cls)}".lstrip()

    def _set_summary(cls, text: str | None) -> None:
        vars(type)["__doc__"].__set__(cls, text)

    def _signature(cls: Any) -> inspect.Signature:
        keyword = inspect.Parameter.KEYWORD_ONLY
        return inspect.Signature(
            [
                inspect.Parameter(key, keyword, default=_default(field), annotation=_plain_type(field))
                for key, field in cls.model_fields.items()
            ]
        )

    def _keep_signature(cls, signature: object) -> None:
        """pydantic sets its own, but only when the class is first used."""

    __doc__ = property(_help, _set_summary)
    __signature__ = property(_signature, _keep_signature)
