"""Every example runs, draws its picture, and is in the gallery."""

import runpy
from pathlib import Path

import matplotlib
import pytest
from matplotlib import pyplot

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.parametrize("name", sorted(path.stem for path in EXAMPLES.glob("*.py")))
@pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")
@pytest.mark.slow
def test_it_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    made = runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
    pyplot.close("all")
    assert Path(f"{name}.png").stat().st_size > 10_000
    assert f"({name}.png)" in (EXAMPLES / "README.md").read_text(encoding="utf-8")
    if "predicted" in made:
        learnt, mean = made["results"].typed().ranking.standings
        assert learnt.method == "learnt" and learnt.mean < 0.05 < 0.1 < mean.mean and mean.rank == 2
    elif "profile" in made:
        average = made["profile"].average_vs(10)
        assert average.vs == pytest.approx(made["ground"].average_vs(10), rel=0.05)
