"""The README of a blind set. It holds what a field crew would know, and how to answer."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats
from ...core.display import counted, span
from ...records.gather import COMPONENTS
from ..schema.acquisition import values_of
from ..schema.loading import Study
from ..schema.scenario import Scenario
from ..schema.sources import Explosion, Shot, Traffic, Vibroseis
from .truth import modes_of

_MOST_SURVEYS = 20
_FILES = {
    "npz": (
        "NumPy archives. `data` is receivers × samples; `dt` is the sample interval and `t0` the first sample's time, "
        "in s; `x`, and any `y`, `source_x` and `source_y`, are in m. A second record in a file has the keys "
        "`data_2`, `x_2` and so on."
    ),
    "sgy": "SEG-Y, revision 1, with IEEE floats. Positions are in the source and group coordinates, in m, with their "
    "scalar. Each record in a file has its own field record number.",
    "su": "Seismic Unix, little-endian. Positions are in `sx`, `sy`, `gx` and `gy`, in m, with `scalco`. Each record "
    "in a file has its own `fldr`.",
    "csv": "CSV: a column of times, in s, and then a column to each trace. Its heading gives the receiver's `x`, the "
    "source's `sx`, and where a file holds several, the number of its `record`.",
}
_CURVES = (
    "Each file is a dispersion curve, as CSV, with the standard deviation of each point. Only profiles are scored."
)
_ANSWERING = """## Answering

Make one folder, named after your method. For a case called CASE, put in it either or both of these.

`CASE.curve.csv`, with mode 0 for the fundamental. Only the first two columns are needed. Add a column `kind` that
says `group`, or `wave` that says `love`, where that is what you measured. Where you have no pick, write no row.

    frequency_hz,velocity_m_s,std_m_s,mode
    20,310.5,6,0

`CASE.profile.csv`: the ground below the middle of the receivers. The last row is the half-space. Only the first two
columns are needed; the others are the 90 % interval of time-averaged Vs, and may stand in one row alone.

    thickness_m,vs_m_s,vs{depth:g}_p05_m_s,vs{depth:g}_p95_m_s
    4,180,225,260
    0,320,,

A column `resolved_depth_m` may say how deep it claims to see. In either file, a column `doubtful` with a 1 in it warns
against the result. A case with no file, or with one that cannot be read, counts as a failure.
"""
_SCORING = """Curves are ranked by their skill, which needs picks all over the scored band, near the truth, with a true
`std_m_s`; 2 % is assumed where there is none. Errors count only where the picks cover a fair share of the band. Of
a file with several kinds of pick, the phase velocity of the survey's own wave is scored."""
_USUAL_BAND = "the part of the source's band in which the receivers can measure the fundamental's wavelength"
_NO_SOURCE = "A record of noise has no source and no shot time, though this format must give both as 0."
_COMPONENTS = {
    "npz": "its `component`",
    "csv": "`component` in its headings, or by none if it is vertical",
    "sgy": "its trace identification code: 1 for z, 14 for x and 13 for y",
}
_COMPONENTS["su"] = _COMPONENTS["sgy"]


def _series(values: Floats) -> str:
    steps = np.diff(values)
    if values.size > 3 and np.ptp(steps) < 1e-9 and steps[0]:
        return f"{values[0]:g} to {values[-1]:g} m in steps of {steps[0]:g} m"
    return ", ".join(f"{value:g}" for value in values) + " m"


def _source(scenario: Scenario) -> str:
    source = scenario.source
    if not isinstance(source, Shot | Traffic):
        return "The source is ambient noise."
    beside = f", {source.y:g} m beside the line" * bool(source.y)
    frequency = scenario.reference_frequency
    load = f"The load is a {scenario.solver.load}, and the ground's velocities are scored at {frequency:g} Hz."
    if isinstance(source, Traffic):
        return f"The source is traffic on a road from x = {source.road[0]:g} to {source.road[1]:g} m{beside}. {load}"
    direction = COMPONENTS[source.direction]
    if isinstance(source, Vibroseis):
        state = "correlated" if source.correlate else "uncorrelated"
        blows = (
            counted(source.blows, f"{state} {direction} sweep")
            + f" from {span(source.band, 'Hz')} in {source.length:g} s"
        )
    else:
        blows = counted(source.blows, "explosion" if isinstance(source, Explosion) else f"{direction} blow")
    place = f"x = {_series(np.array(source.x))}{beside}" + f", {source.depth:g} m deep" * bool(source.depth)
    start = f"The shot is at time 0, and the record starts at {scenario.t0:g} s."
    if source.setback:
        place += f", set back from the spread by {min(source.setback):g} to {max(source.setback):g} m more"
    if source.misstated:
        place += f". A record may state that position wrongly, by up to {max(source.misstated.distance):g} m"
    return f"{blows} at {'each of ' * (len(source.x) > 1)}{place}. {start} {load}"


def _survey(scenario: Scenario) -> str:
    line = scenario.receivers
    assert line is not None
    x, y = values_of(line.stated_x or line.x), values_of(line.y)
    motion = (
        "strain rate along the line" if line.gauge_length else COMPONENTS.get(line.component, "z, x and y") + " motion"
    )
    places = f"x = {_series(x)}" + f", and y = {_series(y)}" * bool(y.any())
    if (depth := values_of(line.depth)).any():
        places += f", at depths of {_series(depth)}"
    moved = f" Source and receivers are moved by {_series(np.array(line.shifts))}." * (line.shifts != (0.0,))
    timing = f"{line.duration:g} s at intervals of {line.dt:g} s"
    if length := scenario.instruments.length:
        timing += f", cut off at {min(length):g} to {max(length):g} s"
    return f"- {x.size} receivers of {motion} at {places}; {timing}. {_source(scenario)}{moved}"


def _reading(scenarios: Sequence[Scenario], extension: str) -> str:
    lines = [_FILES[extension]]
    if extension in ("sgy", "su") and not all(isinstance(one.source, Shot) for one in scenarios):
        lines.append(_NO_SOURCE)
    if any(one.receivers and one.receivers.component == "xyz" for one in scenarios):
        lines.append(f"Each component is a record, known by {_COMPONENTS[extension]}.")
    return " ".join(lines)


def _bands(scenarios: Sequence[Scenario]) -> str:
    bands = sorted({band or () for one in scenarios for band in (one.score.band, *one.score.bands)})
    return "; ".join(f"{band[0]:g} to {band[1]:g} Hz" if band else _USUAL_BAND for band in bands)


def brief(study: Study, extension: str) -> str:
    scenarios = [point.scenario for point in study.points]
    surveys = sorted({_survey(scenario) for scenario in scenarios if scenario.method})
    if len(surveys) > _MOST_SURVEYS:
        surveys[_MOST_SURVEYS:] = [f"- And {len(surveys) - _MOST_SURVEYS} more."]
    depths = sorted({depth for one in scenarios for depth in (one.score.depth, one.score.deep_depth) if depth})
    modes = ", ".join(map(str, sorted({mode for scenario in scenarios for mode in modes_of(scenario)})))
    parts = [
        "# A blind set of surface-wave records",
        f"Cases: {study.case_count:,}, one to a file, in no order. Units are SI.",
        _reading(scenarios, extension) if surveys else _CURVES,
        *["## Geometry", "Each file's headers give its own, which is one of these.", "\n".join(surveys)]
        * bool(surveys),
        _ANSWERING.format(depth=depths[0]),
        "## Scoring",
        *[_SCORING, f"Modes: {modes}. Band: {_bands(scenarios)}."] * bool(surveys),
        f"Profiles are scored by Vs averaged to {' and '.join(f'{depth:g} m' for depth in depths)}.",
    ]
    return "\n\n".join(part.strip() for part in parts) + "\n"
