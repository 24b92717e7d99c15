"""Writes the picture of a `field-trial` record over uneven ground beside its fit."""

import base64
import warnings
from pathlib import Path

from groundroll.field import fit_records
from groundroll.report.fits import shot_figure
from groundroll.report.style import styled
from groundroll.results.fits import SavedFit
from groundroll.scenarios import load_scenario, simulate_scenario

SITE = {"model.random.family": "buried-soft", "model.lateral.share": 1}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    saved = SavedFit.of(fit_records(simulate_scenario(load_scenario("field-trial", SITE))))
    shot = saved.shots[0]
    with styled():
        source = shot_figure(
            shot.comparison, (shot.observed_image, shot.predicted_image), saved.modes, saved.band
        ).source
    Path(__file__).with_name("fit.png").write_bytes(base64.b64decode(source.partition(",")[2]))
