import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings
from typer.testing import CliRunner

# As the command line has them. The workers take a core each.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("GOMP_SPINCOUNT", "1000")
gc.set_threshold(100_000)
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """Other people's records and results, which their licences keep out of this repository."""
    folder = Path(os.environ.get("GROUNDROLL_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"the outside data is not at {folder}; set GROUNDROLL_DATA (see docs/verification.md)")
    return folder


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command line in the test's own folder, and checks its exit status."""
    from groundroll.cli.commands import app  # only once the settings above are made

    monkeypatch.chdir(tmp_path)

    def call(line, status=0):
        result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
        assert result.exit_code == status, result.stderr
        return result

    return call
