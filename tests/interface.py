"""What the installed groundroll promises its users, as plain data. It uses public names alone, so that it runs on any
release.

    python tests/interface.py > tests/released/COMMIT/interface.json
"""

import dataclasses
import importlib
import inspect
import json
import pkgutil
from typing import get_args

import typer
from pydantic import BaseModel

import groundroll
from groundroll.cli.commands import app
from groundroll.methods.registry import METHODS
from groundroll.scenarios import load_scenario

REQUIRED = "required"


def _default(value):
    return REQUIRED if value is inspect.Parameter.empty else getattr(value, "__name__", repr(value))


def _parameters(function):
    return [[p.name, p.kind.name, _default(p.default)] for p in inspect.signature(function).parameters.values()]


def _groups(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    if layout := getattr(annotation, "layout", None):  # the fields in which a curve or a model is saved
        return [layout]
    return [group for argument in get_args(annotation) for group in _groups(argument)]


def _keys(group, prefix=""):
    """Every dotted key, and whether it is required."""
    keys = {}
    for name, field in group.model_fields.items():
        keys[prefix + name] = field.is_required()
        for inner in [inner for part in (field.annotation, *field.metadata) for inner in _groups(part)]:
            keys |= _keys(inner, f"{prefix}{name}.")
    return keys


def _public():
    for package in pkgutil.iter_modules(groundroll.__path__):
        if package.ispkg:
            module = importlib.import_module(f"groundroll.{package.name}")
            for name in getattr(module, "__all__", ()):
                yield f"{package.name}.{name}", getattr(module, name)


def interface():
    names, signatures, keys = [], {}, _keys(type(load_scenario("hammer").scenario), "scenario.")
    for name, thing in _public():
        names.append(name)
        if inspect.isfunction(thing):
            signatures[name] = _parameters(thing)
        elif _groups(thing):
            keys |= _keys(thing, f"{name}.")
        elif inspect.isclass(thing) and not issubclass(thing, Exception):
            signatures[name] = _parameters(thing)
            members = [member for member in vars(thing) if not member.startswith("_")]
            fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
            names += [f"{name}.{member}" for member in dict.fromkeys(fields + members)]
            for member in members:
                if inspect.isfunction(method := getattr(thing, member)):
                    signatures[f"{name}.{member}"] = _parameters(method)
    for name, method in METHODS.items():
        keys |= _keys(method.option_groups[0], f"method.{name}.")
    for group in METHODS["phase-shift"].settings({"interferometry": "coherence"})[:2]:
        keys |= _keys(type(group), "method.")
    commands = typer.main.get_command(app).commands
    flags = [f"{name} {flag}" for name, command in commands.items() for p in command.params for flag in p.opts]
    return {"names": names, "signatures": signatures, "keys": keys, "flags": flags, "methods": list(METHODS)}


if __name__ == "__main__":
    print(json.dumps(interface(), indent=0))
