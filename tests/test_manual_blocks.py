"""Every block of code in the manual is run. manual.py says how, and which commands can only be checked."""

import os
import re
import runpy
import shlex
from dataclasses import replace
from functools import cache
from pathlib import Path

import matplotlib
import numpy as np
import obspy
import pytest
from grounds import SOIL, ground, shot
from manual import DOCS, ROOT, blocks, follow, here
from matplotlib import pyplot
from seg2_files import seg2

import groundroll as gr
from groundroll.modeling import AmbientField, ambient_record, ellipticity

pytestmark = pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")

# It agrees with the limits that inversion.md imposes.
SITE = ground([4.5], [170, 340], 0.03)


@cache
def line_of_shots():
    """The least that `fwi` takes: four shots, on twelve receivers."""
    receivers = gr.Receivers(2.0 * np.arange(12), dt=0.004, duration=0.6, t0=-0.1)
    return [gr.layered_response(SITE, gr.Impacts(x, 15), receivers, "point") for x in (-5, -3, 25, 27)]


def shots():
    Path("shots").mkdir()
    for number, record in enumerate(line_of_shots()):
        keys = {"SAMPLE_INTERVAL": "0.004", "DELAY": "-0.1", "SOURCE_LOCATION": str(record.source_x)}
        seg2(Path(f"shots/{number}.dat"), record.data, **keys)


def one_shot():
    gr.write_gather(shot(), "shot.sgy")


def fibre_shot():
    """SEG-Y does not say what was measured, so the page's command has to."""
    fibre = gr.Receivers(np.arange(6, 30, 2), dt=0.004, duration=0.6, t0=-0.1, quantity="strain-rate", gauge_length=4)
    record = gr.layered_response(SITE, gr.Impacts(0, 15), fibre, "point")
    gr.write_gather(replace(record, quantity="", gauge_length=0), "shot.sgy")


def model():
    gr.write_model(SOIL, "model.csv")


def curves():
    gr.write_curve(gr.dispersion_curve(SITE, np.geomspace(8, 50, 12)), "curve.csv")
    frequency = np.linspace(15, 30, 6)
    table = np.column_stack([frequency, ellipticity(SITE, frequency)])
    np.savetxt("ellipticity.csv", table, delimiter=",", header="frequency_hz,ellipticity", comments="")


def foreign_picks():
    """One file serves the page's two commands, so all of it is ASCII, which is also GBK."""
    curve = gr.dispersion_curve(SITE, np.geomspace(8, 50, 12))
    rows = [f"{f:.2f},{c:.1f},0,clear" for f, c in zip(curve.frequency, curve.velocity, strict=True)]
    Path("picks.csv").write_text("\n".join(["frequency_hz,velocity_m_s,Haara,Remarks", *rows]))


def two_answers():
    for name, vs in (("mine", 200), ("theirs", 300)):
        gr.write_model(ground([], [vs]), f"{name}/case-0003.profile.csv")


def moved_pair():
    """Ten minutes of noise for each two rows of the page's own table."""
    table = next(text for _, text in blocks("field-records.md") if text.startswith("file,"))
    Path("places.csv").write_text(table)
    pairs = np.reshape([line.split(",") for line in table.splitlines()[1:]], (-1, 2, 3))
    for hour, pair in enumerate(pairs):
        stations = gr.Receivers(x=pair[:, 1].astype(float), y=pair[:, 2].astype(float), dt=0.02, duration=600)
        noise = ambient_record(SITE, AmbientField(band=(3, 18)), stations, np.random.default_rng(hour))
        start = obspy.UTCDateTime(2024, 5, 1, 9 + hour)
        for name, data in zip(pair[:, 0], noise.data, strict=True):
            stats = {"station": name[0], "channel": "HHZ", "delta": 0.02, "starttime": start}
            obspy.Trace(data.astype("f4"), stats).write(str(name), format="MSEED")


# Each page, from docs/, with the functions that write the files which it presumes.
PAGES = {
    "../README.md": [shots, one_shot],
    "../examples/README.md": [],
    "benchmark.md": [],
    "blind-sets.md": [two_answers],
    "field-records.md": [moved_pair],
    "files.md": [foreign_picks],
    "fit.md": [shots],
    "fwi.md": [shots],
    "ground.md": [],
    "inversion.md": [curves],
    "real-records.md": [],
    "sensors.md": [fibre_shot],
    "solver.md": [model],
}

# These are followed by a test that also checks what they make.
FOLLOWED_ELSEWHERE = {
    "adding-a-method.md": "methods/plugins/test_stages.py",
    "field-trial.md": "test_docs.py",
    "python.md": "test_docs.py",
    "scenarios.md": "test_docs.py",
    "tutorial-field.md": "test_docs.py",
    "tutorial-method.md": "test_docs.py",
    "tutorial-section.md": "test_docs.py",
}

ONE_SHOT = "--trials 1 --set track=curves --set model.random.family=soil-on-rock --set 'spread=24 geophones'"

# A command that has one of these words is slow, so these flags are added to it. Its result is then of little use.
SHRINKING = {
    "benchmark-1": ONE_SHOT,
    "benchmark-1-full": ONE_SHOT,
    "field-trial": "--trials 2 --set model.random.family=gradient --set model.lateral.share=0 --jobs 1",
    "fit": "--fmax 22",
    "fwi": "--fmax 22 --set load=line --jobs 1",
    "method=sampling": "--set chains=2 --set samples=1000",
}


def shrunk(words):
    if words[:2] == ["run", "all"]:  # `make regress` runs them all
        words = ["run", "hammer", *words[2:]]
    if "method=sampling" in words:
        pytest.importorskip("bayesbay", reason="run: make sampler")
    flags = " ".join(SHRINKING.get(word, "") for word in words)
    return here([*words, *shlex.split(flags)])


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    yield
    pyplot.close("all")


@pytest.mark.parametrize("page", PAGES)
@pytest.mark.slow
def test_its_blocks_run(page):
    for write in PAGES[page]:
        write()
    follow(page, shrunk)


def pages_with_blocks():
    paths = [ROOT / "README.md", ROOT / "examples/README.md", *DOCS.glob("*.md"), *DOCS.glob("papers/*.md")]
    return {Path(os.path.relpath(path, DOCS)).as_posix() for path in paths if blocks(path)}


def test_every_page_with_a_block_is_followed():
    assert not pages_with_blocks() - {*PAGES, *FOLLOWED_ELSEWHERE}, "add the page to PAGES"
    for page, test in FOLLOWED_ELSEWHERE.items():
        assert f'"{page}"' in (ROOT / "tests" / test).read_text(encoding="utf-8")


def test_every_file_that_a_page_saves_is_used():
    """`follow` only saves such a block, so another block must name the file. The one exception has the next test."""
    unused = []
    for page in pages_with_blocks():
        code = "".join(text for _, text in blocks(page))
        unused += [name for name in re.findall(r"^# (\S+\.\w+)$", code, re.M) if code.count(name) == 1]
    assert unused == ["careful.py"]


def test_the_careful_plug_in_doubts_a_short_spread():
    Path("careful.py").write_text(next(text for _, text in blocks("adding-a-method.md") if "# careful.py" in text))
    careful = runpy.run_path("careful.py")["careful"]
    record = gr.layered_response(SOIL, gr.Impacts(0, 25), gr.Receivers(np.arange(8, 32, 3), 0.002, 0.6, -0.06))
    assert "few-channels" in [finding.code for finding in gr.measure(record, careful).curve.findings]


@pytest.mark.parametrize(
    "block",
    [
        "    groundroll no-such-command",
        "```text\ngroundroll invert missing/*.csv\n```",
        "```sh\nmake no-such-target\n```",
        "```sh\npip install '.[absent]'\n```",
        "```sh\npython benchmarks/absent.py\n```",
        "```sh\nunknown-program\n```",
        "- In a list:\n\n  ```python\n  assert False\n  ```",
        "```julia\n1 + 1\n```",
    ],
)
def test_a_wrong_or_unknown_block_fails(block, tmp_path):
    (tmp_path / "page.md").write_text(block + "\n")
    with pytest.raises(AssertionError):
        follow(tmp_path / "page.md")
