"""A scenario's keys as a reader would name them, with their units."""

import re
from itertools import pairwise
from typing import NamedTuple


class Name(NamedTuple):
    text: str
    unit: str = ""

    @property
    def heading(self) -> str:
        """For an axis or a column."""
        text = self.text[:1].upper() + self.text[1:]
        return f"{text} ({self.unit})" if self.unit else text


# By the last words of a key. The longest match is taken.
_NAMES = {
    "title": Name("case"),
    "model": Name("ground"),
    "model.layers": Name("ground"),
    "model.file": Name("ground"),
    "random.family": Name("kind of ground"),
    "receivers.depth": Name("receiver depth", "m"),
    "receivers.x": Name("receiver positions", "m"),
    "receivers.x.count": Name("number of receivers"),
    "receivers.x.step": Name("receiver spacing", "m"),
    "receivers.x.start": Name("position of the first receiver", "m"),
    "receivers.duration": Name("record length", "s"),
    "source.x": Name("source position", "m"),
    "source.y": Name("source distance from the line", "m"),
    "source.depth": Name("source depth", "m"),
    "source.frequency": Name("source frequency", "Hz"),
    "source.sector": Name("sector of arrivals", "°"),
    "source.drift": Name("drift of the sector", "° an hour"),
    "source.love": Name("Love waves' share of the power"),
    "source.blows": Name("number of blows"),
    "solver.kind": Name("solver"),
    "solver.load": Name("kind of load"),
    "solver.spacing": Name("grid spacing", "m"),
    "lateral.share": Name("share of uneven grounds"),
    "lateral.length": Name("correlation length", "m"),
    "instruments.length": Name("record length", "s"),
    "instruments.dead": Name("dead channels"),
    "instruments.reversed": Name("reversed channels"),
    "instruments.coupling": Name("coupling frequency", "Hz"),
    "inversion.layers": Name("number of layers"),
    "noise.multiplicative": Name("multiplicative noise"),
    "coloured.below_db": Name("signal over coloured noise", "dB"),
    "coherent.below_db": Name("signal over coherent noise", "dB"),
    "hum.below_db": Name("signal over hum", "dB"),
    "air.below_db": Name("signal over air wave", "dB"),
    "scatterers.below_db": Name("signal over coda", "dB"),
    "snr_db": Name("signal-to-noise ratio", "dB"),
    "per_minute": Name("vehicles a minute"),
    "vs": Name("Vs", "m/s"),
    "vp": Name("Vp", "m/s"),
    "vs_bottom": Name("Vs at the bottom", "m/s"),
    "top_vs": Name("Vs of the slowest layer", "m/s"),
    "water_vp": Name("Vp below the water table", "m/s"),
    "water_table": Name("depth of the water table", "m"),
    "poisson": Name("Poisson's ratio"),
    "damping": Name("damping ratio"),
    "factor": Name("velocity factor"),
    "prior_std": Name("prior's spread in ln Vs"),
    "default_std": Name("assumed uncertainty"),
    "back_azimuth": Name("back-azimuth", "°"),
    "x": Name("position", "m"),
    "y": Name("position across the line", "m"),
    "dt": Name("sample interval", "s"),
    "tmin": Name("start of the time window", "s"),
    "tmax": Name("end of the time window", "s"),
    "fmin": Name("lowest frequency", "Hz"),
    "fmax": Name("highest frequency", "Hz"),
    "df": Name("frequency step", "Hz"),
    "vmin": Name("lowest velocity", "m/s"),
    "vmax": Name("highest velocity", "m/s"),
    "dv": Name("velocity step", "m/s"),
}
# Of the keys whose last word is a good name as it is.
_UNITS = {
    "m": "thickness depth width height distance road road_distance reach size setback shifts bottom position_error "
    "gauge_length correlation_length water_depth deep_depth interfaces",
    "s": "delay jitter entry window time_step response_length bounce_time",
    "Hz": "frequency frequencies natural_frequency reference_frequency gap_frequency corner band hv_peak",
    "m/s": "velocity speed",
    "kg/m³": "density water_density",
}
_UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}
_ENTRIES = {"layers": "layer", "inclusions": "inclusion", "vehicles": "vehicle"}
_OWNERS = {
    "hum": "hum",
    "air": "air wave",
    "coherent": "coherent noise",
    "ringing": "ringing",
    "start": "starting model",
}


def name_of(key: str) -> Name:
    """`model.layers.0.vs` is the "Vs of layer 1", in m/s."""
    words = re.sub(r"\[(\d+)\]", r".\1", key.strip()).split(".")
    for start in range(len(words) - 1):
        if (tail := ".".join(words[start:])) in _NAMES:
            return _NAMES[tail]
    last = words[-1]
    text, unit = _NAMES.get(last) or (last.replace("_", " "), _UNIT_OF.get(last, ""))
    for word, following in reversed(list(pairwise(words))):
        if word in _ENTRIES and following.isdecimal():
            text += f" of {_ENTRIES[word]} {int(following) + 1}"
        elif word in _OWNERS:
            text += f" of the {_OWNERS[word]}"
        elif word == "method" and len(words) > 2 and not following.isdecimal():
            text += f" of {following}"
    return Name(text, unit)
