import ast
import importlib
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BASE = {"records", "modeling", "fdsim", "methods", "inversion"}
MAY_IMPORT = {
    "records": set(),
    "modeling": {"records"},
    "fdsim": {"records", "modeling"},
    "methods": {"records"},
    "inversion": {"records", "modeling"},
    "scenarios": BASE,
    "report": BASE | {"scenarios"},
    "cli": BASE | {"scenarios", "report"},
}


def imports(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                start = ["", f"groundroll.{folder}.", "groundroll."][node.level] + (node.module or "")
                yield from (f"{start.rstrip('.')}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_what_it_may(folder):
    names = [name.split(".") for name in imports(folder)]
    assert {name[1] for name in names if name[0] == "groundroll"} <= MAY_IMPORT[folder] | {folder}
    assert any(name[0] == "disba" for name in names) == (folder == "modeling")


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_public_names_are_documented(folder):
    package = importlib.import_module(f"groundroll.{folder}")
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in package.__all__:
        assert getattr(package, name) is not None
        assert f"`{name}`" in manual


def test_the_command_line_starts_without_the_numerical_libraries():
    code = "import sys, groundroll.cli; print({'numpy', 'numba', 'matplotlib', 'cvxpy', 'obspy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "set()"
