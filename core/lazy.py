"""A package's public names, each imported when it is first used, so that a command loads only what it needs."""

import ast
import importlib
from collections.abc import Callable
from pathlib import Path
from typing import Any


def on_demand(package: str, file: str) -> Callable[[str], Any]:
    """The `__getattr__` for a package whose `file` imports its names only for type checkers."""
    imports = (node for node in ast.walk(ast.parse(Path(file).read_bytes())) if isinstance(node, ast.ImportFrom))
    homes = {alias.name: f"{package}.{node.module}" for node in imports if node.level == 1 for alias in node.names}

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module '{package}' has no attribute '{name}'")
        found = getattr(importlib.import_module(homes[name]), name)
        setattr(importlib.import_module(package), name, found)
        return found

    return find
