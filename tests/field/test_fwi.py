"""From lines of finite-difference shots to sections. The tutorial's test adds a hill, point loads and SEG-Y files."""

from dataclasses import replace

import numpy as np
import pytest

from groundroll.core.findings import holding
from groundroll.fdsim import simulate_shots
from groundroll.field import fwi, fwi_files
from groundroll.field.line_inputs import line_of
from groundroll.inversion.section import stages
from groundroll.methods.options import Limits
from groundroll.modeling import Ground, Impacts, LayeredModel, Receivers, add_noise
from groundroll.records import InputError, write_gather

FLAT = LayeredModel([4], [340, 600], [170, 300], [1800, 1950], damping=0.03)
SPREAD = Receivers(1.5 * np.arange(16), dt=0.002, duration=0.55, t0=-0.09)
PLACES = np.arange(-3.75, 27, 5)
OPTIONS = {"load": "line", "reference_frequency": 18, "fmax": 36}


def recorded(ground, seed):
    """With noise, uneven gains, and a blow whose strength changes."""
    rng = np.random.default_rng(seed)
    gains = np.exp(0.2 * rng.standard_normal((SPREAD.x.size, 1)))
    shots = simulate_shots(ground, [Impacts(x, frequency=18) for x in PLACES], SPREAD)
    return [add_noise(replace(shot, data=shot.data * gains * rng.uniform(0.5, 2)), 25, rng) for shot in shots]


@pytest.fixture(scope="module")
def level():
    return recorded(FLAT, 1)


class Killed(Exception):
    pass


@pytest.mark.slow
def test_flat_ground_is_called_flat_despite_a_misfire_and_a_killed_run_resumes(level, tmp_path, monkeypatch):
    files = [tmp_path / f"{n}.npz" for n in range(len(level))]
    misfire = replace(level[2], data=np.random.default_rng(3).permutation(level[2].data))  # the first to be kept out
    for shot, file in zip([*level[:2], misfire, *level[3:]], files, strict=True):
        write_gather(shot, file)
    minimise = stages.minimise
    starts = []

    def noting_its_start(*arguments, **options):
        starts.append(arguments[4].tobytes())
        return minimise(*arguments, **options)

    def kill(task, share):
        if task == "Section" and share > 0.7:
            raise Killed

    monkeypatch.setattr(stages, "minimise", noting_its_start)
    with pytest.raises(Killed):
        fwi_files(files, None, OPTIONS, kill, out=tmp_path / "out")
    done = set(starts)
    starts.clear()
    saved = fwi_files(files, None, OPTIONS, out=tmp_path / "out").typed()
    assert len(done) > 5 and starts and not done & set(starts)
    assert not list((tmp_path / "out").iterdir())

    assert saved.is_flat and [finding.code for finding in saved.findings] == ["shot-left-out", "ground-flat"]
    assert "2.npz" in saved.findings[0].message and saved.unexplained_unseen < 0.05
    top = saved.averages[0]
    assert top.vs == pytest.approx(np.full(top.vs.size, FLAT.average_vs(10)), rel=0.02)
    assert np.all((top.low < FLAT.average_vs(10)) & (FLAT.average_vs(10) < top.high))


@pytest.mark.slow
def test_a_dipping_layer_is_found_although_a_source_and_a_geophone_are_wrong():
    x, depth = np.arange(-6, 30, 0.25), np.arange(0, 12, 0.05)
    vs = np.where(depth[:, None] < 2.5 + 0.1 * np.clip(x, 0, 22.5), 170.0, 300.0)
    ground = Ground.from_grid(x, depth, vp=2 * vs, vs=vs, density=1900, damping=0.03)
    signs = np.where(SPREAD.x == 9, -1, 1)[:, None]
    shots = [replace(shot, data=shot.data * signs) for shot in recorded(ground, 2)]
    shots[4] = replace(shots[4], source_x=PLACES[4] + 2)
    with holding():
        fit = fwi(shots, **OPTIONS)
    assert not fit.is_flat and not fit.doubtful
    assert fit.unexplained_unseen < min(0.1, fit.flat_unexplained_unseen / 2)
    assert [shot.source_shift for shot in fit.shots] == pytest.approx([0, 0, 0, 0, -2, 0, 0], abs=0.25)
    assert {"source-shifted", "polarity-mended"} <= {finding.code for finding in fit.findings}
    section = fit.section
    top = section.z < 7
    true = ground.vs_at(section.x, section.z[top])
    assert np.sqrt(np.mean(np.log(section.vs[top] / true) ** 2)) < 0.08
    assert np.mean((section.low[top] <= true) & (true <= section.high[top])) > 0.8
    assert np.median(section.high[top] / section.low[top]) < 1.2


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda shots: shots[:3], "4 or more places.* groundroll fit"),
        (lambda shots: shots[:3] * 2, "these are at 3"),
        (lambda shots: [replace(shot, source_x=None) for shot in shots], "passive records, use groundroll measure"),
        (lambda shots: [replace(shot, component="y") for shot in shots], "vertical geophones.* groundroll fit"),
        (
            lambda shots: [replace(shot, source_y=12.0 * (n % 2)) for n, shot in enumerate(shots)],
            "not on one straight line.* groundroll fit",
        ),
    ],
    ids=["few shots", "repeated blows", "passive", "SH", "off the line"],
)
def test_other_records_are_sent_to_the_right_command(level, spoil, message):
    with holding(), pytest.raises(InputError, match=message):
        fwi(spoil(level))


def test_a_line_in_map_coordinates_keeps_its_offsets(level):
    def on_map(x):
        return 5e5 + 4e6j + x * np.exp(2.2j)

    turned = [
        replace(shot, x=at.real, y=at.imag, source_x=source.real, source_y=source.imag)
        for shot in level
        for at, source in [(on_map(shot.x), on_map(shot.source_x))]
    ]
    with holding():
        found = line_of(turned, Limits())
    assert [shot.source_x - found[0].x[0] for shot in found] == pytest.approx(PLACES, abs=2e-3)
    assert all(shot.x - shot.x[0] == pytest.approx(SPREAD.x, abs=2e-3) for shot in found)
