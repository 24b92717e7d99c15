"""The whole loop through `import groundroll as gr`: what prints, what plots, and what a wrong type is told."""

import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
from grounds import SOIL, shot
from matplotlib.figure import Figure

import groundroll as gr

SAVED = Path(__file__).parent / "released/6b44590"
FOLDERS = ["run", "measure", "hv", "invert", "section", "fit"]


@pytest.fixture(scope="module")
def things():
    with warnings.catch_warnings(action="ignore"):
        measurement = gr.measure(shot())
        profile = gr.invert(measurement.curve)
        noise = np.random.default_rng(0).standard_normal((3, 1, 20_000))
        three_components = [
            gr.Gather(data, 0.02, 0, [0], timed=False, component=name) for data, name in zip(noise, "zxy", strict=True)
        ]
        return {
            "gather": shot(),
            "stream": shot().to_stream(),
            "measurement": measurement,
            "image": measurement.image,
            "curve": measurement.curve,
            "model": SOIL,
            "ground": gr.Ground(SOIL),
            "profile": profile,
            "section": gr.join_profiles([0, 10], [profile, profile]),
            "ratio": gr.hv_ratio(three_components),
            "record fit": gr.fit_records([shot()], fmax=25),
            **{f"saved {folder}": gr.load_results(SAVED / folder) for folder in FOLDERS},
        }


def public_parts(thing, path, seen):
    """Every object of ours that a user reaches from this one by public attributes."""
    if isinstance(thing, list | tuple) and type(thing) in (list, tuple):
        for part in thing[:2]:
            yield from public_parts(part, f"{path}[n]", seen)
    elif type(thing).__module__.startswith("groundroll") and path.count(".") < 5 and id(thing) not in seen:
        seen[id(thing)] = thing
        yield path, thing
        for name in dir(thing):
            if not name.startswith(("_", "model_")):
                yield from public_parts(getattr(thing, name, None), f"{path}.{name}", seen)


def test_everything_prints_briefly_and_plots(things):
    others = {"known": gr.known_record(), "study": gr.load_scenario("traffic")}
    others |= {f"typed {folder}": things[f"saved {folder}"].typed() for folder in FOLDERS}
    with warnings.catch_warnings(action="ignore"):
        parts = [part for name, thing in (things | others).items() for part in public_parts(thing, name, {})]
    assert len(parts) > 100
    assert {path: len(repr(part)) for path, part in parts if len(repr(part)) > 600} == {}
    assert "Vs30" in things["profile"]._repr_html_()

    for name, thing in things.items():
        figure = Figure()
        ax = figure.subplots()
        assert gr.plot(thing, ax) is ax
        assert ax.has_data(), name
        assert "(" in ax.get_xlabel(), name  # a unit
        figure.draw_without_rendering()

    with pytest.raises(gr.InputError, match=r"no score 'skil'.*curve_skill"):
        gr.plot(things["saved run"], Figure().subplots(), metric="skil")


def test_a_figure_shows_the_numbers_and_the_doubt():
    curve = gr.Curve([10.0, 20.0], [300.0, 200.0])
    ax = gr.plot(curve, Figure().subplots())
    assert [[10, 300], [20, 200]] in [line.get_xydata().tolist() for line in ax.lines]
    assert not ax.texts
    doubtful = curve.with_findings([gr.Finding("my-doubt", "doubt", "Something may be wrong.")])
    assert [text.get_text() for text in gr.plot(doubtful, Figure().subplots()).texts] == ["Doubtful"]
    assert "DOUBTFUL" in repr(doubtful)


@pytest.mark.parametrize(
    ("call", "wanted"),
    [
        (lambda: gr.measure(np.zeros((24, 100))), "Gather"),
        (lambda: gr.measure("shot.sgy"), "read_gather"),
        (lambda: gr.invert(shot()), "Curve"),
        (lambda: gr.invert(np.ones((10, 2))), "Curve"),
        (lambda: gr.fit_records(SOIL), "Gather"),
        (lambda: gr.simulate("soil", gr.Impacts(0, 20), gr.Receivers([5, 6], 0.001, 0.1)), "LayeredModel"),
        (lambda: gr.modal_velocity([100, 200], [10]), "LayeredModel"),
        (lambda: gr.plot(np.zeros(3)), "Curve"),
        (lambda: gr.plot(SOIL, Figure()), "Axes"),
        (lambda: gr.publish(SOIL, "out"), "Results"),
        (lambda: gr.write_curve(SOIL, "curve.csv"), "Curve"),
        (lambda: gr.write_gather(SOIL, "shot.sgy"), "Gather"),
        (lambda: gr.run_scenario(SOIL), "scenario"),
    ],
)
def test_a_wrong_type_is_told_what_is_wanted(call, wanted, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(gr.InputError, match=wanted):
        call()


def test_a_function_is_a_method():
    def stack(gather, frequency, velocity):
        return gr.methods.phase_shift(gather, frequency, velocity)

    measurement = gr.measure(shot(), stack)
    error = measurement.curve.velocity / gr.modal_velocity(SOIL, measurement.curve.frequency) - 1
    assert np.median(np.abs(error)) < 0.01
    assert isinstance(measurement.image, gr.DispersionImage)


def test_importing_loads_nothing_heavy():
    code = "import sys, groundroll; print(groundroll.__version__, *{'numpy', 'matplotlib', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == [gr.__version__]
