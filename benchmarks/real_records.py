"""The scoreboard of real records: does each route find mode 0 with its default options, and does it say when not?

It prints Markdown for docs/real-records.md, which has the method. The records are read from GROUNDROLL_DATA.
"""

import argparse
import os
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from groundroll.core.errors import GroundrollError
from groundroll.core.findings import holding
from groundroll.field import fit_files, measure_files
from groundroll.modeling import modal_velocity
from groundroll.records import read_curve

DATA = Path(os.environ.get("GROUNDROLL_DATA", Path(__file__).parents[2] / "shared" / "data"))
RIGHT = 0.05  # the largest median error of a right curve
REACH = 0.05  # a pick reaches a labelled frequency that is within this share of its own
CLASSES = ("right", "right but doubted", "wrong and doubted", "wrong in silence", "refused")
TUNING = ("ashton", "hermalle", "air-wave", "side-lobe", "stiff-site", "mains-hum", "wghs")
HELD_OUT = ("soda-lakes", "stiff-line", "chevremont", "love", "oysand")
CREDIT = (
    "The ridges are model-labelled from phase-shift images, except at stiff-site, wghs and oysand, where they are the "
    "authors' own curves. The records are by H. Chen (ashton), H. Michel (hermalle, chevremont), H. Zeyen (air-wave), "
    "V. Guedes (side-lobe), A. Carrera (stiff-site), J. Cunha Teixeira (mains-hum), Cox & Vantassel (wghs), M. Steiner "
    "(soda-lakes), T. Robinson (stiff-line), T. Naskar and co-authors (love), and Olafsdottir, Bessason, Erlingsson & "
    "Kaynia (oysand)."
)


class Shot(NamedTuple):
    site: str
    name: str
    files: list[Path]
    ridge: dict[float, float]  # mode 0: m/s by Hz
    options: dict  # only what the files do not say of the survey


class Verdict(NamedTuple):
    kind: str  # one of CLASSES
    detail: str


def authors_ridge(path, low=0.0, high=np.inf):
    curve = read_curve(path)
    return {f: c for f, c in zip(curve.frequency, curve.velocity, strict=True) if low <= f <= high}


def line_shot(site, file, ridge, **options):
    """One of a line's shots, with the line's tables of positions if it has them."""
    folder = DATA / "field-lines" / site
    if (folder / "sources.csv").exists():
        options |= {"sources": str(folder / "sources.csv"), "coordinates": str(folder / "receivers.csv")}
    return Shot(site, Path(file).stem, [folder / file], ridge, options)


def single_shot(file, ridge):
    return Shot(Path(file).stem, "", [DATA / "hard-shots" / file], ridge, {})


def labelled_shots():
    shots = [
        line_shot("ashton", "shot_01.dat", {13: 123, 17: 104, 22: 98}),
        line_shot("ashton", "shot_11.dat", {15: 111, 20: 99, 26: 95}),
        line_shot("ashton", "shot_15.dat", {15: 107, 20: 104, 28: 95}),
        line_shot("hermalle", "geophone1.sg2", {16: 338, 20: 226, 25: 185, 32: 164}),
        line_shot("hermalle", "geophone24.sg2", {14: 409, 18: 309, 24: 251}),
        single_shot("air-wave.seg2", {35: 240, 37: 240, 39: 240}),
        single_shot("side-lobe.dat", {8: 225, 15: 205, 23: 195}),
        single_shot("stiff-site.dat", authors_ridge(DATA / "hard-shots/stiff-site-curve.txt")),
        single_shot("mains-hum.dat", {30: 190, 35: 190, 40: 190}),
        line_shot("soda-lakes", "Shot_01048.sg2", {18: 244, 25: 227, 30: 200, 35: 176}, channels="1-48"),
        line_shot("stiff-line", "102.dat", {32: 512, 48: 432}),
        line_shot("stiff-line", "107.dat", {32: 505, 48: 435, 62: 370}),
        line_shot("chevremont", "60m.sg2", {32: 564, 36: 414, 40: 333}),
        line_shot(
            "love", "Love_2s_5m@1m.xlsx", {28: 235, 40: 200, 60: 183}, dt=0.000125, spacing=1, offset=5, wave="love"
        )._replace(name=""),
    ]
    ridge = authors_ridge(DATA / "wghs-masw/reference_curve.csv", 12, 40)
    for first in (6, 11, 26):
        files = [DATA / f"wghs-masw/{first + n}.dat" for n in range(5)]
        shots.append(Shot("wghs", f"{first}–{first + 4}", files, ridge, {}))
    ridge = authors_ridge(DATA / "oysand-masw/reference_curve.csv", 10, 45)
    for offset in (10, 20):
        file = DATA / f"oysand-masw/Oysand_dx_2m_x1_{offset}m_forward.dat"
        shots.append(Shot("oysand", f"{offset} m", [file], ridge, {"dt": 0.001, "spacing": 2, "offset": offset}))
    return shots


def picked_at(curve, frequency):
    """Mode 0 of the picks, and NaN at the frequencies that no pick reaches."""
    picks = curve.select(curve.mode == 0)
    if not len(picks):
        return np.full(frequency.size, np.nan)
    picks = picks.select(np.argsort(picks.frequency))
    reached = np.abs(picks.frequency / frequency[:, None] - 1).min(axis=1) <= REACH
    return np.where(reached, np.interp(frequency, picks.frequency, picks.velocity), np.nan)


def by_measure(shot, frequency):
    saved = measure_files(shot.files, options=shot.options).typed()
    return picked_at(saved.curve, frequency), saved.doubted


def by_fit(shot, frequency):
    saved = fit_files(shot.files, options=shot.options).typed()
    (entry,) = saved.profiles
    reference = entry.profile.diagnostics.match.reference_frequency
    wave = shot.options.get("wave", "rayleigh")
    return modal_velocity(entry.profile.model, frequency, wave=wave, reference_frequency=reference), saved.doubted


ROUTES = {"measure": by_measure, "fit": by_fit}


def verdict(found, labelled, doubted):
    """A curve is right if it reaches at least half of the labelled frequencies, and is close to the ridge there."""
    errors = np.abs(found / labelled - 1)
    errors = errors[np.isfinite(errors)]
    details = [f"{100 * np.median(errors):.1f} %"] if errors.size else []
    if errors.size < labelled.size:
        details.append(f"reaches {errors.size} of {labelled.size}")
    if 2 * errors.size >= labelled.size and np.median(errors) <= RIGHT:
        kind = "right but doubted" if doubted else "right"
    else:
        kind = "wrong and doubted" if doubted else "wrong in silence"
    return Verdict(kind, ", ".join(details))


def judge(shot, route):
    frequency, labelled = np.array(sorted(shot.ridge.items()), dtype=float).T
    try:
        with holding():
            found, doubted = ROUTES[route](shot, frequency)
    except GroundrollError:
        return Verdict("refused", "")
    return verdict(found, labelled, doubted)


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells):
    print_row(*cells)
    print_row(*["---"] * len(cells))


def scoreboard(sites, routes):
    shots = labelled_shots()
    counts = {}
    print_header("sites", "shot", *(f"`{route}`" for route in routes))
    for group, members in (("tuning", TUNING), ("held out", HELD_OUT)):
        for shot in (shot for shot in shots if shot.site in members and shot.site in sites):
            cells = []
            for route in routes:
                kind, detail = judge(shot, route)
                counts.setdefault((group, route), Counter())[kind] += 1
                cells.append(f"{kind} ({detail})" if detail else kind)
            print_row(group, f"{shot.site} {shot.name}".strip(), *cells)
    print()
    print_header("sites", "route", "shots", *CLASSES)
    for (group, route), count in counts.items():
        print_row(group, f"`{route}`", count.total(), *(count[kind] for kind in CLASSES))
    print(f"\n{CREDIT}")


def ashton_line():
    """Its headers put every source 2 m too far along. Each shot is fitted alone, and compared with all together."""
    files = sorted((DATA / "field-lines/ashton").glob("shot_*.dat"))
    print_header("shots", "Vs10 (m/s)", "source moved (m)", "doubted")
    for name, paths in [("all", files), *((file.stem, [file]) for file in files)]:
        with holding():
            saved = fit_files(paths).typed()
        shift = np.median([shot.source_shift for shot in saved.fits[0].shots])
        vs = saved.profiles[0].profile.average_vs(10).vs
        print_row(name, f"{vs:.0f}", f"{shift:+.1f}", "yes" if saved.doubted else "no")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    groups = {"tuning": TUNING, "held-out": HELD_OUT}
    parser.add_argument("--route", choices=ROUTES, help="by default, both")
    parser.add_argument("--site", action="append", choices=[*groups, *TUNING, *HELD_OUT], help="may be repeated")
    parser.add_argument("--line", action="store_true", help="instead, fit Ashton's shots together and one by one")
    options = parser.parse_args()
    if not (DATA / "field-lines").is_dir():
        print(f"Skipped: there are no real records in {DATA}. Name their folder in GROUNDROLL_DATA.")
    elif options.line:
        ashton_line()
    else:
        sites = [site for name in options.site or groups for site in groups.get(name, [name])]
        scoreboard(sites, [options.route] if options.route else list(ROUTES))
