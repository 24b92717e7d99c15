"""What every solver is given: the forces, and where and when the motion is recorded."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats, frozen, frozen_column, require_positive
from ..core.display import brief
from ..core.errors import InputError, wrong_type
from ..core.findings import note
from ..core.limits import check_record_size
from ..records import Gather
from ..records.curve import require_choice
from ..records.sensors import DERIVATIVES, OF_FIBRES, QUANTITIES, Response, filtered
from .wavelets import Wavelet, as_wavelet

AXES = ("z", "x", "y")
EXPLOSION = "explosion"


def _set_finite(target: object, size: int, **columns: ArrayLike) -> None:
    for name, values in columns.items():
        array = frozen_column(values, name, size)
        if size == 0 or not np.isfinite(array).all():
            raise InputError(f"{name} must hold at least one value, and only finite numbers.")
        object.__setattr__(target, name, array)


@brief
@dataclass(frozen=True, eq=False, init=False)
class Impacts:
    """Forces in one direction, all with the same wavelet. One value may stand for all impacts.

    Attributes:
        x, y: position, m. Only point loads have a `y`.
        frequency: give a `Wavelet`, or the peak frequency of a Ricker wavelet, Hz. The attribute is the wavelet's
            reference frequency.
        wavelet: the force of a unit impact, as a function of time.
        time: of each impact, s. A Ricker wavelet has its peak then.
        force: at the peak; N/m for a line load, and N for a point load.
        depth: m.
        direction: "z" (down), "x" (along the line) or "y" (across it); or "explosion", which pushes outwards equally.
            `force` is then its seismic moment, in N·m for a point, and in N·m/m for a line.
    """

    x: Floats
    frequency: float
    wavelet: Wavelet
    time: Floats
    force: Floats
    depth: Floats
    y: Floats
    direction: str

    def __init__(
        self,
        x: ArrayLike,
        frequency: float | Wavelet,
        time: ArrayLike = 0.0,
        force: ArrayLike = 1.0,
        depth: ArrayLike = 0.0,
        y: ArrayLike = 0.0,
        direction: str = "z",
    ) -> None:
        wavelet = as_wavelet(frequency)
        require_choice(direction, "direction", (*AXES, EXPLOSION))
        object.__setattr__(self, "direction", direction)
        object.__setattr__(self, "wavelet", wavelet)
        object.__setattr__(self, "frequency", wavelet.reference_frequency)
        size = max(np.size(values) for values in (x, time, force, depth, y)) if np.size(x) else 0
        _set_finite(self, size, x=x, time=time, force=force, depth=depth, y=y)
        if (self.depth < 0).any():
            raise InputError(f"a source's depth is {self.depth.min():g}, above the surface. Depth is positive down.")
        if direction == EXPLOSION and not self.depth.all():
            raise InputError("an explosion must be buried. Give it a depth.")

    @property
    def start(self) -> float:
        """The time before which the ground is at rest, s."""
        return float(self.time.min() + self.wavelet.start)


@brief
@dataclass(frozen=True, eq=False, init=False)
class Receivers:
    """Sensors, and their sampling.

    Attributes:
        x, y: position, m.
        dt: sample interval, s.
        samples: round(duration / dt).
        t0: time of the first sample, s.
        component: "z" (down), "x" (along the line) or "y" (across it). A fibre's is always "x".
        quantity: "velocity", "acceleration" or "displacement"; or for a fibre along x, "strain-rate" or "strain".
        gauge_length: over which a fibre averages its strain, m.
        response: of every sensor, such as `Response.of_geophone(4.5)`. By default the sensors are perfect.
        depth: below the surface, m.
    """

    x: Floats
    dt: float
    samples: int
    t0: float
    y: Floats
    component: str
    quantity: str
    gauge_length: float
    response: Response | None
    depth: Floats

    def __init__(
        self,
        x: ArrayLike,
        dt: float,
        duration: float,
        t0: float = 0.0,
        y: ArrayLike = 0.0,
        component: str = "z",
        *,
        quantity: str = "velocity",
        gauge_length: float = 0.0,
        response: Response | None = None,
        depth: ArrayLike = 0.0,
    ) -> None:
        require_choice(quantity, "quantity", QUANTITIES)
        is_fibre = quantity in OF_FIBRES
        component = "x" if is_fibre and component == "z" else component
        if is_fibre != (gauge_length != 0) or (is_fibre and component != "x"):
            raise InputError('a fibre has quantity="strain-rate" or "strain", a gauge_length, and the component "x".')
        if is_fibre:
            require_positive(gauge_length, "gauge_length")
        places = frozen(np.atleast_1d(x), "x")
        if places.size == 1:  # perhaps a borehole
            places = np.repeat(places, np.size(depth))
        _set_finite(self, places.size, x=places, y=y, depth=depth)
        if (self.depth < 0).any():
            raise InputError(f"a receiver's depth is {self.depth.min():g}, above the surface. Depth is positive down.")
        require_positive(dt, "dt")
        require_positive(duration, "duration")
        require_choice(component, "component", AXES)
        check_record_size(self.x.size, duration / dt)
        if round(duration / dt) < 2 or not np.isfinite(t0):
            raise InputError(f"duration = {duration:g} s from t0 = {t0:g} s holds under two samples at dt = {dt:g} s.")
        given = {"dt": float(dt), "samples": round(duration / dt), "t0": float(t0), "component": component}
        sensing = {"quantity": quantity, "gauge_length": float(gauge_length), "response": response}
        for name, value in (given | sensing).items():
            object.__setattr__(self, name, value)

    @property
    def end(self) -> float:
        """The time of the last sample, s."""
        return self.t0 + (self.samples - 1) * self.dt

    @property
    def duration(self) -> float:
        """The number of samples times their interval, s."""
        return self.samples * self.dt

    @property
    def points(self) -> "Receivers":
        """Perfect geophones at the places whose velocity is needed. A fibre needs both ends of each gauge."""
        if not self.gauge_length:
            return Receivers(self.x, self.dt, self.duration, self.t0, self.y, self.component, depth=self.depth)
        ends = np.append(self.x - self.gauge_length / 2, self.x + self.gauge_length / 2)
        return Receivers(ends, self.dt, self.duration, self.t0, np.tile(self.y, 2), "x", depth=np.tile(self.depth, 2))

    def sensed(self, velocity: Floats) -> Floats:
        """What the sensors give, from the velocity at `points`."""
        if self.gauge_length:
            if len(velocity) != 2 * self.x.size:
                raise InputError("this solver cannot record a fibre. Use layered_response or simulate.")
            near, far = np.split(velocity, 2)
            velocity = (far - near) / self.gauge_length
        derivatives = -1 if self.quantity == "strain" else DERIVATIVES.get(self.quantity, 0)
        response = (self.response or Response()).differentiated(derivatives)
        return velocity if response == Response() else filtered(velocity, self.dt, response.at)

    def gather(self, data: Floats, impacts: Impacts) -> Gather:
        """The record of the velocity at `points`. It has a source position if all impacts share one."""
        fixed = not (np.ptp(impacts.x) or np.ptp(impacts.y))
        x, y = (float(impacts.x[0]), float(impacts.y[0])) if fixed else (None, 0.0)
        across = self.y if self.y.any() else None
        record = Gather(self.sensed(data), self.dt, self.t0, self.x, across, x, y, fixed, component=self.component)
        quantity = "" if self.quantity == "velocity" else self.quantity
        return replace(record, quantity=quantity, gauge_length=self.gauge_length, response=self.response)


def check_survey(impacts: Impacts, receivers: Receivers, line_load: bool) -> None:
    """Refuse a survey that no solver could record."""
    if line_load and (impacts.y.any() or receivers.y.any()):
        raise InputError("a line load has no y. For positions off the line, use the layered solver with a point load.")
    if (impacts.direction == "y") != (receivers.component == "y") and not np.ptp(np.append(impacts.y, receivers.y)):
        raise InputError(
            f'a force in direction "{impacts.direction}" makes no motion in component "{receivers.component}" on its '
            'own line. For Love waves make both "y"; for Rayleigh waves, neither.'
        )
    if receivers.end <= impacts.start:
        raise InputError(f"the record ends at {receivers.end:g} s, before the first impact. Lengthen the duration.")
    _check_sampling(impacts.wavelet, receivers.dt)


def _check_sampling(wavelet: Wavelet, dt: float) -> None:
    nyquist = 0.5 / dt
    frequency = wavelet.reference_frequency
    advice = f"Use dt = {3 / (7 * wavelet.band_edge):.2g} s or less."  # a little inside the limit, for the rounding
    if nyquist < wavelet.band_edge / 2:
        raise InputError(f"dt = {dt:g} s cannot sample a wavelet of {frequency:g} Hz. {advice}")
    if nyquist < wavelet.band_edge:
        note(
            "wavelet-aliased",
            f"The {frequency:g} Hz wavelet reaches past the Nyquist frequency of {nyquist:g} Hz. {advice}",
        )


def require_survey(impacts: object, receivers: object) -> None:
    if not isinstance(impacts, Impacts):
        raise wrong_type(impacts, "a simulation's source", "Impacts, such as Impacts(x=0, frequency=30)")
    if not isinstance(receivers, Receivers):
        raise wrong_type(receivers, "a simulation's spread", "Receivers, such as Receivers(x, dt=0.001, duration=1)")
