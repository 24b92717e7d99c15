"""Writes the picture of a `field-trial` record and its image, beside the same site's clean ones."""

import warnings
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from groundroll.methods import measure, phase_shift
from groundroll.modeling import modal_velocity
from groundroll.scenarios import load_scenario
from groundroll.scenarios.faults import with_noise
from groundroll.scenarios.synthesis import synthesise

SITE = {"model.random.family": "stiff-crust", "receivers.x.count": 48, "receivers.x.step": 1.5, "series": 1}
FREQUENCY, VELOCITY = np.arange(4, 200, 0.5), np.arange(80, 600, 2.0)


def draw(figure, column, title, gathers, model):
    gather = gathers[0]
    record, image = figure.add_subplot(2, 2, column), figure.add_subplot(2, 2, column + 2)
    for offset, trace in zip(gather.offset, gather.data, strict=True):
        record.plot(offset + 1.5 * trace / np.abs(trace).max(), gather.time, color="black", lw=0.4)
    record.set(title=title, xlabel="Offset (m)", ylabel="Time (s)", ylim=(gather.time[-1], gather.t0))
    amplitude = phase_shift(gather, FREQUENCY, VELOCITY).amplitude
    shown = image.pcolormesh(FREQUENCY, VELOCITY, amplitude.T, cmap="cividis", vmin=0, vmax=1, rasterized=True)
    for mode in range(3):
        true = modal_velocity(model, FREQUENCY, mode, reference_frequency=30)
        image.plot(FREQUENCY, true, "w--", lw=0.8, label="Modes 0–2" * (mode == 0))
    picks = measure(gathers).curve
    image.plot(picks.frequency, picks.velocity, ".", color="#d55e00", ms=3, label="Automatic picks")
    image.set(xlabel="Frequency (Hz)", ylabel="Phase velocity (m/s)", ylim=VELOCITY[[0, -1]])
    image.legend(loc="upper right", facecolor="0.6", fontsize=8)
    figure.colorbar(shown, ax=image, label="Phase-shift amplitude")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    scenario = load_scenario("field-trial", SITE).points[0].scenario
    clean = synthesise(
        scenario.model_copy(update={"receivers": scenario.receivers.model_copy(update={"position_error": 0})}), 0
    )
    model, figure = clean.ground.column(clean.gathers[0].x.mean()), Figure((11, 7.5), layout="constrained")
    draw(figure, 1, "Clean", clean.gathers, model)
    draw(figure, 2, "As in field-trial (one blow)", with_noise(scenario, 0, synthesise(scenario, 0).gathers), model)
    figure.savefig(Path(__file__).with_name("field-trial.png"), dpi=90)
