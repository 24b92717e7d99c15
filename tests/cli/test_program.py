"""The command line as a process, and what installs it."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no /dev/full")
@pytest.mark.parametrize("line", ["theory m.csv", "theory m.csv --frequencies 5:100:0.1", "list hammer", "--help"])
def test_a_full_disk_under_standard_output_is_one_message(tmp_path, line):
    (tmp_path / "m.csv").write_text("thickness_m,vp_m_s,vs_m_s,density_kg_m3\n4,400,180,1800\n0,700,320,1900\n")
    command = [sys.executable, "-m", "groundroll.cli", *line.split()]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, cwd=tmp_path, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr.endswith("No space left on device. Free space, or write it elsewhere.\n")
    assert "Traceback" not in done.stderr


def commands_of(target):
    done = subprocess.run(["make", "--dry-run", "--always-make", target], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("target", ["demo", "test"])
def test_the_readmes_commands_install_only_wheels(target):
    (install,) = [line for line in commands_of(target).splitlines() if "pip install" in line]
    assert "--only-binary :all:" in install and "sampling" not in install


def test_only_the_tested_versions_of_numba_are_allowed():
    needs = " ".join(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    lowest, beyond = map(int, re.search(r"numba>=0\.(\d+),<0\.(\d+)", needs).groups())
    assert f"in {' '.join(f'0.{minor}' for minor in range(lowest, beyond))};" in commands_of("test-numba")
    assert re.search(r"llvmlite>=[\d.]+,<[\d.]+", needs)
