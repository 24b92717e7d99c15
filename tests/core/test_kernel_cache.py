"""Each run is a new process on a copy of the source, as a user's next command would be."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from groundroll.core.kernel_cache import _folders
from groundroll.core.sources import with_imports

ROOT = Path(__file__).parents[2]
CALL = (
    "from groundroll.demo.caller import outer as f; import groundroll; "
    "assert 'copy' in groundroll.__file__; print(f(1.0), len(f.stats.cache_hits))"
)


@pytest.fixture
def copy(tmp_path):
    """`core`, with a kernel that calls one in another file, reads a constant from a third, and calls disba."""
    package = tmp_path / "copy/groundroll"
    shutil.copytree(ROOT / "core", package / "core", ignore=shutil.ignore_patterns("__pycache__"))
    files = {
        "groundroll/__init__.py": "",
        "groundroll/demo/__init__.py": "",
        "groundroll/demo/constants.py": "GAIN = 2.0\n",
        "groundroll/demo/other.py": "",
        "groundroll/demo/called.py": (
            "from ..core.compiled import compiled\nfrom . import constants\n"
            "@compiled\ndef inner(x): return constants.GAIN * x\n"
        ),
        "groundroll/demo/caller.py": (
            "from ..core.compiled import compiled\nfrom ..core.kernel_cache import our_cache\n"
            "from .called import inner\nwith our_cache():\n    from disba.equation import shifted\n"
            "@compiled\ndef outer(x): return shifted(inner(x))\n"
        ),
        "disba/__init__.py": "",
        "disba/equation.py": "import numba\n@numba.njit(cache=True)\ndef shifted(x): return x + 100\n",
    }
    for name, text in files.items():
        (package.parent / name).parent.mkdir(exist_ok=True)
        (package.parent / name).write_text(text)
    return package.parent


def run(folder, code=CALL, **variables):
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"} | variables
    done = subprocess.run(
        [sys.executable, "-B", "-c", code], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), done.stderr


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def test_an_edit_to_any_source_of_a_kernel_changes_the_next_result(copy):
    assert run(copy)[0] == "102.0 0"
    (copy / "groundroll/demo/other.py").write_text("UNUSED = 1\n")
    assert run(copy)[0] == "102.0 1"
    edit(copy / "groundroll/demo/called.py", "* x", "* x * 5")
    assert run(copy)[0] == "110.0 0"
    edit(copy / "groundroll/demo/constants.py", "2.0", "3.00")
    assert run(copy)[0] == "115.0 0"
    edit(copy / "disba/equation.py", "100", "1000")
    assert run(copy)[0] == "1015.0 0"
    assert len(list(copy.glob("groundroll/demo/__pycache__/caller.*.nbc"))) == 1  # older code is cleared away


def one_bit_changed(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize(
    ("files", "damage"),
    [
        ("*.nbi", lambda content: b""),
        ("*.nbc", lambda content: content[:1000]),
        ("*.nbc", one_bit_changed),
        ("*.nb?", lambda content: bytes(len(content))),
    ],
    ids=["empty index", "truncated code", "one bit", "zeros"],
)
@pytest.mark.slow
def test_a_damaged_cache_is_compiled_again_and_mended(copy, files, damage):
    run(copy)
    damaged = list(copy.rglob(files))
    assert {path.parts[-3] for path in damaged} == {"demo", "disba"}
    for path in damaged:
        path.write_bytes(damage(path.read_bytes()))
    assert run(copy) == ("102.0 0", "")
    assert run(copy) == ("102.0 1", "")


@pytest.mark.parametrize(
    ("kernel", "sources"),
    [
        ("modeling/modal/roots.py", ["counting.py", "stiffness.py", "lanes.py", "_surf96.py"]),
        ("modeling/exact/response.py", ["lane_stiffness.py", "sweeps.py"]),
        ("fdsim/kernels/stepping.py", ["stencil.py", "lanes.py", "absorber.py", "compiled.py"]),
    ],
)
def test_the_real_kernels_depend_on_what_they_call(kernel, sources):
    assert set(sources) <= {path.name for path in with_imports([ROOT / kernel], _folders)}


def test_it_runs_where_neither_the_install_nor_the_home_folder_is_writable(copy, tmp_path):
    """A file where a folder should be stops even root."""
    for name in ("groundroll/demo/__pycache__", "disba/__pycache__", "home"):
        (copy / name).write_text("")
    (tmp_path / "tmp").mkdir()
    shut = {"HOME": str(copy / "home"), "XDG_CACHE_HOME": str(copy / "home"), "TMPDIR": str(tmp_path / "tmp")}
    assert run(copy, **shut) == ("102.0 0", "")
    assert run(copy, **shut) == ("102.0 1", "")
    next((tmp_path / "tmp").iterdir()).chmod(0o777)  # now anyone could have put code there
    value, message = run(copy, **shut)
    assert value == "102.0 0" and message.count("compiled code cannot be saved") == 1
