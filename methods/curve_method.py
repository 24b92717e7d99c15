"""The methods that give a dispersion curve. Each is one function, and its family's pipeline does the rest."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

from ..core.errors import InputError
from ..core.findings import note, noticing
from ..core.progress import Progress
from ..core.settings import Settings, distribute
from ..records import Gather
from ..records.gather import findings_of
from .array.pipeline import measure_array
from .components import bearing_on, on_a_line, wave_of
from .contract import Method, Options, Product, Survey
from .group.pipeline import measure_arrivals
from .line.interferometry import Interferometry, virtual_gather
from .line.pipeline import measure_spread
from .measurement import Measurement
from .options import Limits
from .pair.pipeline import measure_pairs
from .plugins.guard import parameters_of
from .shots import chosen
from .two_sided import one_sided


@dataclass(frozen=True)
class Family:
    """Methods that take the same records, and whose functions have the same signature."""

    pipeline: Callable[[Sequence[Gather], Any, Limits, Progress], Measurement]
    """Prepares the records, calls the method's function, and picks."""
    arguments: int
    """How many the pipeline gives the function. Its options follow them."""
    takes: str
    velocity: str = "phase"
    of_shots: bool = True
    """If not, it takes continuous noise."""
    makes_image: bool = False


LINE = Family(measure_spread, 3, "shots into a line of receivers, or noise with interferometry", makes_image=True)
GROUP = Family(measure_arrivals, 3, "timed shots", velocity="group", makes_image=True)
PAIR = Family(measure_pairs, 2, "shots into two or more receivers")
ARRAY = Family(measure_array, 2, "continuous noise on an array", of_shots=False)
MOVED_ARRAY = Family(
    partial(measure_array, moved=True), 2, "continuous noise on an array, or on pairs in turn", of_shots=False
)


class CurveOptions(NamedTuple):
    limits: Limits
    interferometry: Interferometry | None
    own: Settings


@dataclass(frozen=True)
class CurveMethod(Method):
    """Its function's keyword-only arguments are its own options."""

    function: Callable[..., Any]
    family: Family = LINE
    workings: str = ""
    """The field of `Workings` that it fills, where that has scores of its own."""
    for_love: "CurveMethod | None" = None
    """Takes its place on Love waves, if it cannot tell them from Rayleigh waves."""

    gives = Product.CURVE

    @property
    def takes(self) -> str:
        return self.family.takes

    @cached_property
    def parameters(self) -> type[Settings]:
        return parameters_of(self.function)

    @property
    def option_groups(self) -> tuple[type[Settings], ...]:
        return self.parameters, Limits, Interferometry

    def suits(self, survey: Survey, options: Options) -> bool:
        return "interferometry" in options or self.family.of_shots == (survey.blow is not None)

    def check(self, options: Options, also: Iterable[str] = ()) -> None:
        self.settings(options, also)

    def settings(self, options: Options, also: Iterable[str] = ()) -> CurveOptions:
        """The options, checked and in their groups."""
        for key in list(inspect.signature(self.function).parameters)[self.family.arguments :]:
            if key in options and key not in self.parameters.model_fields:
                raise InputError(f"'{key}' is no option yet. Make it keyword-only: put * before it in the signature.")
        own, shared, noise = distribute(options, *self.option_groups, also=also)
        if "interferometry" in noise and "lags" in shared:
            noise["lags"] = shared.pop("lags")
        if "lags" in shared and not self.family.of_shots:
            raise InputError("lags is for correlations, and this method takes continuous noise. Leave it out.")
        if noise and "interferometry" not in noise:
            raise InputError(f"{next(iter(noise))} belongs to interferometry, but no kind of it is given. Add one.")
        if noise and self.family is not LINE:
            raise InputError("interferometry needs a method that images a line of receivers, such as phase-shift.")
        if shared.get("picker") and not self.family.makes_image:
            raise InputError("a picker needs a method that makes an image of a shot, such as phase-shift or mft.")
        return CurveOptions(Limits(**shared), Interferometry(**noise) if noise else None, self.parameters(**own))

    def run(self, records: Sequence[Gather], options: Options, survey: Survey, progress: Progress) -> Measurement:
        return self.measure(bearing_on(records, wave_of(records, options.get("wave"))), options, progress)

    def measure(self, records: Sequence[Gather], options: Options, progress: Progress) -> Measurement:
        with noticing(findings_of(records)) as findings:
            measurement = self._measure(records, options, progress)
        return measurement.with_findings(findings)

    def _measure(self, records: Sequence[Gather], options: Options, progress: Progress) -> Measurement:
        limits, interferometry, own = self.settings(options)
        if not records:
            raise InputError("there is no record to measure.")
        records = [record.levelled() for record in records]
        wave = wave_of(records, limits.wave)
        if wave == "love" and self.for_love:
            note(
                "method-replaced",
                f"One J₀ cannot part Love from Rayleigh waves, so {self.function.__name__} fitted all pairs with both, "
                f"as {self.for_love.function.__name__} does.",
            )
            return self.for_love._measure(records, options, progress)
        if self.family.of_shots:
            records = on_a_line(records, limits.wave)
        virtual = None
        if interferometry:
            virtual = virtual_gather([chosen(record, limits) for record in records], interferometry, progress)
            records = [virtual]
            limits = limits.model_copy(update={"channels": None, "tmin": None, "tmax": None})
        elif self.family.of_shots:
            records = [one_sided(record, limits.lags) for record in records]
        measurement = self.family.pipeline(records, partial(self.function, **dict(own)), limits, progress)
        measurement = replace(measurement, virtual=virtual)
        return measurement.of_wave(wave) if wave == "love" else measurement
