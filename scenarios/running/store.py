"""Finished cases on disk, under a hash of their settings and of the code that made them."""

import hashlib
import io
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from ...core.files import write_files
from ...results.packing import pack, unpack
from ..schema.scenario import Scenario
from ..scoring.table import Finished
from .identity import CODE, Inputs


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:32]


def fingerprint(scenario: Scenario, tables: set[str], inputs: Inputs) -> str:
    """Of some of a scenario's tables, the files that they name, and groundroll's code."""
    return digest(CODE, scenario.model_dump(include=tables), inputs)


class Store:
    """With no folder, it keeps nothing."""

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder

    def get(self, key: str) -> Finished | None:
        """A damaged file counts as absent, so its case is computed again."""
        if self.folder is None:
            return None
        try:
            with np.load(self.folder / f"{key}.npz") as arrays:
                return Finished.model_validate(unpack(arrays["json"].tobytes(), arrays))
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return None

    def put(self, key: str, case: Finished) -> Finished:
        """Returns the case as `get` will, so that a resumed run equals an unbroken one. It keeps only what lasts."""
        text, arrays = pack(case.model_dump())
        if self.folder is not None and case.lasting:
            out = io.BytesIO()
            np.savez(out, json=np.frombuffer(text.encode(), np.uint8), **arrays)
            write_files({self.folder / f"{key}.npz": out.getvalue()})
        return Finished.model_validate(unpack(text, arrays))
