"""Love waves, H/V and `fj`: against Geopsy on real stations, and against theory on random ground."""

import os
import warnings
from pathlib import Path

import numpy as np

from groundroll.methods import hv_ratio, measure
from groundroll.modeling import modal_velocity
from groundroll.records import GroundrollWarning, MeasurementError, read_curve, read_gathers
from groundroll.scenarios import known_record

DATA = Path(os.environ.get("GROUNDROLL_DATA", Path(__file__).parents[2] / "shared" / "data"))
SEED, FAMILIES = 7351, ("gradient", "soil-on-rock", "stiff-crust", "buried-soft", "thin-topsoil")


def real_stations():
    found = hv_ratio(read_gathers(DATA / "hv/UT.STN11.A2_C50.miniseed", motion="all", spacing=1))
    f, theirs = np.loadtxt(DATA / "hv/UT_STN11_c050.hv")[:, :2].T
    error = np.abs(np.interp(f, found.frequency, found.ratio) / theirs - 1)[(f >= 0.4) & (f <= 20)]
    peaks = (
        f"{found.peak.ratio:.2f} at {found.peak.frequency:.3f} Hz, and {theirs.max():.2f} at {f[theirs.argmax()]:.3f}"
    )
    print(f"H/V against Geopsy's: {np.median(error):.2%}, {error.max():.1%} at worst. The peaks are {peaks}")
    folder = DATA / "wghs-microtremor"
    records = read_gathers(
        sorted(folder.glob("*.miniseed")), coordinates=folder / "nz_wghs_c50.txt", motion="horizontal"
    )
    theirs = read_curve(folder / "geopsy_love_curve.csv")
    for method in ("capon", "array-fk", "fj"):
        picks = measure(records, method, wave="love").curve
        error = picks.velocity / np.interp(picks.frequency, theirs.frequency, theirs.velocity, np.nan, np.nan) - 1
        f = picks.frequency[np.isfinite(error)]
        print(f"WGHS Love waves, {method}: {np.nanmedian(np.abs(error)):.1%} from {f.min():.1f} to {f.max():.1f} Hz")


def error_of(known, method, wave, modes, reference=None):
    """By mode, the median error of its picks; NaN if it has none."""
    try:
        curve = measure(known.records, method, wave=wave, modes=modes).curve
    except MeasurementError:
        return [np.nan] * len(modes)
    branches = [curve.select(curve.mode == mode) for mode in modes]
    true = [
        modal_velocity(known.model, b.frequency, mode, wave, "phase", reference)
        for mode, b in zip(modes, branches, strict=True)
    ]
    errors = [np.nan_to_num(np.abs(b.velocity / c - 1), nan=np.inf) for b, c in zip(branches, true, strict=True)]
    return [np.median(error) if error.size else np.nan for error in errors]


def show(name, errors, limit):
    found = np.array(errors)[~np.isnan(errors)]
    sizes = f"{np.median(found):.2%} in the median, {np.sum(found <= limit)} within {limit:.1%}"
    print(f"{name}: found on {found.size} of {len(errors)} sites; {sizes}, {found.max():.1%} at worst")


def synthetic():
    sites = [({"seed": SEED, "model": {"random": {"family": family}}}, n) for family in FAMILIES for n in range(3)]
    across = {"source.direction": "y", "receivers.component": "y", "receivers.duration": 1.0, "noise.snr_db": 25}
    lines = [error_of(known_record(None, site | across, n), "phase-shift", "love", [0], 30)[0] for site, n in sites]
    show("Love waves on a line", lines, 0.015)
    two_modes = {"source.modes": [0, 1], "source.band": [5, 35], "receivers.dt": 0.01, "receivers.component": "z"}
    two_modes |= {"method": [{"name": "fj"}], "joint": [], "expect": [], "report": {}, "sweep": {}}
    errors = [
        error_of(known_record("three-components", two_modes | site, n), "fj", "rayleigh", [0, 1]) for site, n in sites
    ]
    for mode, each in enumerate(np.transpose(errors)):
        show(f"fj, mode {mode}", each, 0.02)


if __name__ == "__main__":
    warnings.simplefilter("ignore", GroundrollWarning)
    if DATA.is_dir():
        real_stations()
    synthetic()
