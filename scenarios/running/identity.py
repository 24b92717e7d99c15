"""The code and the files that a case's result depends on, so that none is kept under another's name."""

import hashlib
from importlib.metadata import version
from pathlib import Path

from ...core.errors import InputError, concerning
from ...core.files import read_bytes
from ...core.limits import MAX_TEXT_RECORD_BYTES
from ...core.sources import changed_since_start, digest_of
from ...methods.plugins.loading import load_plugin
from ..schema.scenario import Scenario

_FOLDERS = ("core", "records", "modeling", "fdsim", "methods", "inversion", "results", "field", "scenarios")
_LIBRARIES = ("numpy", "scipy", "numba", "disba", "cvxpy", "clarabel")


def _source_files() -> list[Path]:
    """With the files of fitted coefficients."""
    root = Path(__file__).parents[2]
    paths = (path for folder in _FOLDERS for pattern in ("*.py", "*.json") for path in (root / folder).rglob(pattern))
    return sorted(paths, key=Path.as_posix)


def _code_on_disk() -> dict[str, str]:
    """It is the same for a wheel and a checkout, whatever their line ends."""
    paths = _source_files()
    ours = digest_of(path.read_bytes().replace(b"\r\n", b"\n") for path in paths)[:16]
    if changed_since_start(paths):
        ours += " (edited after it was imported)"
    return {"groundroll": ours} | {name: version(name) for name in _LIBRARIES}


CODE = _code_on_disk()
"""What this process runs: a digest of groundroll's sources, and the libraries' versions."""

Inputs = dict[str, str | None]
"""The digest of each model file and plug-in, by name; None for a plug-in whose source is unknown."""


def code_is_current() -> bool:
    """If not, this process may hold a mixture of old and new modules."""
    return not changed_since_start(_source_files()) and _code_on_disk() == CODE


def model_inputs(scenario: Scenario) -> Inputs:
    found: Inputs = {}
    for file in scenario.model_files:
        with concerning(file):
            found[file] = hashlib.sha256(read_bytes(file, MAX_TEXT_RECORD_BYTES)).hexdigest()
    return found


def inputs_of(scenario: Scenario) -> Inputs:
    return model_inputs(scenario) | {name: load_plugin(name).digest for name in scenario.plugins}


def check_code(worker: str, theirs: dict[str, str], ours: dict[str, str]) -> None:
    for name, wanted in ours.items():
        if theirs.get(name) != wanted:
            raise InputError(
                f"{worker} runs different code: its {name} is {theirs.get(name)}, and this run's is {wanted}. "
                "Install the same versions everywhere, and start the workers and this program again."
            )


def check_inputs(scenario: Scenario, expected: Inputs) -> None:
    for name, found in inputs_of(scenario).items():
        if expected.get(name, "") not in (None, found):
            raise InputError(
                f"{name}, or a file that it imports, changed during the run, or a worker has another copy of it. "
                "Finished cases are kept: run again."
            )
