"""Finished cases on disk, under a hash of their settings and of the code that made them."""

import hashlib
import io
import json
import zipfile
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from ...core.files import write_files
from ...methods.outside import source_of
from ...methods.registry import METHODS, find_method
from ...results.cases import Outcome
from ...results.packing import pack, unpack
from ..schema.scenario import Scenario


@cache
def _code() -> str:
    digest, root = hashlib.sha256(), Path(__file__).parents[2]
    for folder in ("core", "records", "modeling", "fdsim", "methods", "inversion", "results", "scenarios"):
        for path in sorted((root / folder).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest() + " ".join(version(name) for name in ("numpy", "scipy", "numba", "disba", "cvxpy"))


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:32]


def fingerprint(scenario: Scenario, tables: set[str]) -> str:
    """Of some of a scenario's tables, the files that they name, and groundroll's code."""
    models = [scenario.model, scenario.inversion and scenario.inversion.start]
    files = [Path(model.file).read_bytes() for model in models if model and model.file]
    if "method" in tables:
        files += [source_of(find_method(entry.name).function) for entry in scenario.method if entry.name not in METHODS]
    return digest(
        _code(), scenario.model_dump(include=tables), [hashlib.sha256(content).hexdigest() for content in files]
    )


class Store:
    """With no folder, it keeps nothing."""

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder

    def get(self, key: str) -> Outcome | None:
        """A damaged file counts as absent, so its case is computed again."""
        if self.folder is None:
            return None
        try:
            with np.load(self.folder / f"{key}.npz") as arrays:
                return Outcome.model_validate(unpack(arrays["json"].tobytes(), arrays))
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return None

    def put(self, key: str, outcome: Outcome) -> Outcome:
        """Returns the outcome as `get` will, so that a resumed run equals an unbroken one."""
        text, arrays = pack(outcome.model_dump())
        if self.folder is not None:
            out = io.BytesIO()
            np.savez(out, json=np.frombuffer(text.encode(), np.uint8), **arrays)
            write_files({self.folder / f"{key}.npz": out.getvalue()})
        return Outcome.model_validate(unpack(text, arrays))
