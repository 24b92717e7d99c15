"""`invert`: what it takes, and what it refuses."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ..core.errors import InputError, wrong_type
from ..core.findings import note, noticing
from ..core.progress import Progress, silent
from ..modeling import LayeredModel
from ..modeling.ground.layers import require_model
from ..modeling.ground.water import drained, water_of
from ..records import NO_MODE, Curve, Ellipticity
from ..records.formats.streams import is_stream
from .conclusion import profile_of
from .curves.data import prepare
from .curves.ellipticity import DEFAULT_STD, thinned
from .curves.options import InversionOptions
from .curves.station import Station
from .profile import Profile
from .sampling.chains import require_bayesbay


def _check(curves: list[Curve], settings: InversionOptions) -> None:
    curve = Curve.join(curves)
    default_std = settings.default_std
    if np.unique(curve.frequency).size < 3:
        raise InputError(f"an inversion needs picks at three or more frequencies, and there are {len(curve)} picks.")
    if curve.velocity.min() < 10 or curve.velocity.max() > 5500:
        raise InputError(
            f"the picks run from {curve.velocity.min():g} to {curve.velocity.max():g} m/s. Check the unit."
        )
    if settings.water and curve.is_apparent.any():
        raise InputError(
            "an apparent velocity cannot be modelled under water. To invert the picks as a mode, delete the columns "
            "near_offset_m and far_offset_m."
        )
    if settings.method == "sampling":
        require_bayesbay()
    if unknown := np.isnan(curve.std).sum():
        note(
            "std-assumed",
            f"{unknown} of {len(curve)} picks have no uncertainty, so {100 * default_std:g} % (default_std) was used.",
        )


def _with_water(options: dict[str, Any], start: LayeredModel | None) -> InversionOptions:
    """The options with the starting model's water. Ground under water is saturated, unless the user says otherwise."""
    if start and (water := water_of(start)):
        given: dict[str, Any] = dict(zip(("water_depth", "water_vp", "water_density"), water, strict=True))
        for key, value in given.items():
            if options.get(key) not in (None, value):
                raise InputError(f"{key} = {options[key]}, and the starting model's water has {value:g}. Keep one.")
        options = options | given
    elif options.get("water_depth") and start is None and options.get("water_table") is None:
        options = options | {"water_table": 0.0}
    return InversionOptions(**options)


def _as_data(given: Any) -> tuple[list[Curve], list[Ellipticity]]:
    is_several = isinstance(given, Iterable) and not (isinstance(given, str | np.ndarray) or is_stream(given))
    items = list(given) if is_several else [given]
    for item in items:
        if not isinstance(item, Curve | Ellipticity):
            advice = "A measurement has one as its .curve, and read_curve reads a file. For records, call fit_records."
            raise wrong_type(item, "invert", "a Curve, or a list of them", advice)
    curves = [item for item in items if isinstance(item, Curve)]
    ellipticities = [item for item in items if isinstance(item, Ellipticity)]
    if ellipticities and not curves:
        raise InputError("ellipticity alone cannot tell depth from velocity. Give a dispersion curve with it.")
    return curves, ellipticities


def _counted_from_zero(curves: list[Curve], first_mode: int | None) -> list[Curve]:
    """People count modes from 0 or from 1, and picks with no mode 0 fit some ground either way."""
    modes = Curve.join(curves).mode
    numbered = modes[modes != NO_MODE]
    if first_mode is None and numbered.size and numbered.min() > 0:
        raise InputError(
            f"the picks have a mode {numbered.min()} and no mode 0, so it is not clear how their modes are counted. "
            "If the fundamental is mode 1 in them, give --set first_mode=1. If it is mode 0, and these are higher "
            "modes, give --set first_mode=0."
        )
    if first_mode != 1:
        return curves
    if (numbered == 0).any():
        raise InputError("first_mode = 1, but some picks have a mode 0. Count from one number in all the curves.")
    return [curve.of_mode(np.where(curve.mode == NO_MODE, NO_MODE, curve.mode - 1)) for curve in curves]


def _station(ellipticities: Sequence[Ellipticity], settings: InversionOptions) -> Station | None:
    """Several ellipticity curves, such as two flanks, are parts of one."""
    ellipticity = None
    if ellipticities:
        columns = zip(*((one.frequency, one.ratio, one.log_std) for one in ellipticities), strict=True)
        whole = Ellipticity(*map(np.concatenate, columns))
        if np.isnan(whole.log_std).any():
            note("std-assumed", f"The ellipticity has no uncertainty, so {100 * DEFAULT_STD:g} % was used.")
        ellipticity = thinned(whole)
    return Station(ellipticity, settings.hv_peak, settings.hv_peak_std) if ellipticity or settings.hv_peak else None


def invert(
    curves: Curve | Iterable[Curve | Ellipticity],
    start: LayeredModel | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Profile:
    """Invert any mix of phase and group, Rayleigh and Love, and modes for Vs. `options` are `InversionOptions`.

    An `Ellipticity` may be among the curves. The profile inherits the findings of the curves and of `start`, so it is
    doubtful if any of them is.
    """
    picked, ellipticities = _as_data(curves)
    if start is not None:
        require_model(start, "start")
    settings = _with_water(options, start)
    picked = _counted_from_zero(picked, settings.first_mode)
    inherited = [finding for curve in picked for finding in curve.findings]
    inherited += [finding for ellipticity in ellipticities for finding in ellipticity.findings]
    if start is not None:
        inherited += start.findings
    with noticing(inherited) as findings:
        _check(picked, settings)
        data = prepare(picked, settings.default_std)
        with threadpool_limits(1):  # the matrices are small, and threads only slow them
            profile = profile_of(data, _station(ellipticities, settings), start and drained(start), settings, progress)
    return replace(profile, findings=tuple(findings))
