"""The scenario file."""

import hashlib
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from ...core.display import brief
from ...core.errors import suggestion
from ...core.settings import Count, Index, ModeList, NonNegative, Number, Positive, Settings, outermost
from ...field.registry import any_method, built_in_methods
from ...inversion.curves.options import InversionOptions
from ...methods.contract import Method, Product, Survey
from ...methods.plugins.parts import AS_INVERTER, BY_NAME, PARTS, Outside, name_in
from ...modeling import Wavelet
from ...modeling.noise.instruments import Instruments
from ...results.points import banded
from .acquisition import Line, Noise, Series, SolverChoice, values_of
from .every_method import EXCEPT, with_shared_options
from .grounds import Model
from .sources import Ambient, Driven, Shot, Source, Traffic
from .statements import Claim, Expect, Metric, flattened

MAX_CASES = 100_000
_FINE_SAMPLING = 1e-4  # s


class MethodEntry(Settings):
    """`except` lists keys of `[every_method]` to do without. Any other key is an option of the method."""

    model_config = Settings.model_config | {"extra": "allow"}

    name: str
    """A name that `groundroll list` shows; or `file.py:function` or `module:function`, which runs that code."""
    label: str = ""
    """What the scores and the report call it. The default is the name."""
    invert: bool = True
    """Whether its curve is inverted, where there is an `[inversion]`; for `fit`, whether its profile is scored."""
    band: tuple[Positive, Positive] | None = None
    """The band to score it over, in place of `score.band`."""
    inverter: Annotated[Outside, AS_INVERTER, BY_NAME] | None = None
    """`file.py:function`, to invert its curve in place of the built-in inversion."""

    @property
    def title(self) -> str:
        return self.label or self.name.rpartition(":")[2]

    @property
    def method(self) -> Method:
        return any_method(self.name)

    @property
    def options(self) -> dict[str, Any]:
        return dict(self.model_extra or {})

    @model_validator(mode="after")
    def _known(self) -> Self:
        with outermost():
            self.method.check(self.options, [*type(self).model_fields, EXCEPT])
        if self.inverter and not (self.method.gives is Product.CURVE and self.invert):
            raise ValueError(f"'{self.title}' gives its inverter no curve. Leave that out.")
        return self


class TheoryEntry(Settings):
    """A theoretical curve with noise, in place of a measured one: what perfect picking could tell."""

    label: str
    """What the scores and the report call it."""
    frequencies: Series
    """Hz: a list, or `{ start, step, count }`."""
    modes: ModeList = (0,)
    """The modes."""
    kind: Literal["phase", "group"] = "phase"
    """Of velocity."""
    wave: Literal["rayleigh", "love"] = "rayleigh"
    """The wave."""
    noise: Annotated[Positive, Field(le=0.2)] = 0.01
    """The relative standard deviation of each point."""
    inverter: Annotated[Outside, AS_INVERTER, BY_NAME] | None = None
    """`file.py:function`, to invert its curve in place of the built-in inversion."""


class JointEntry(Settings):
    """What several methods measured, inverted together. One that failed, or whose H/V peak is doubtful, is left out."""

    label: str
    """What the scores and the report call it."""
    methods: Annotated[tuple[str, ...], Field(min_length=1)]
    """Their labels."""


class Inversion(InversionOptions):
    start: Model | None = None
    """A starting model, written like `[model]`."""
    section: bool = False
    """Invert each source position on its own, and join the profiles into a section."""


class Score(Settings):
    band: tuple[Positive, Positive] | None = None
    """Hz. The default is the part of the source's band whose wavelengths the receivers can measure."""
    bands: tuple[tuple[Positive, Positive], ...] = ()
    """More bands, Hz. Each method's measurement is scored over each too, as "LABEL, 10–20 Hz"."""
    depth: Positive = 10.0
    """Of time-averaged Vs and of `log_vs_rms_fixed`, m."""
    deep_depth: Positive | None = None
    """A second depth of time-averaged Vs, m."""
    tolerance: Annotated[Positive, Field(lt=1)] | None = None
    """Count the results that are off by more than this fraction with no warning of doubt."""
    least_coverage: Annotated[NonNegative, Field(le=1)] = 0.25
    """An error of picks counts in summaries, limits and claims only where they cover this share of the band."""
    gap_frequency: Positive | None = None
    """Measure `smallest_gap` at this frequency, Hz, and draw the images' slices there."""


class Report(Settings):
    animation: bool = False
    """Add an animation of the wavefield. It needs the finite-difference solver."""
    eigenfunctions: tuple[Positive, ...] = ()
    """Draw the modes' shapes at these frequencies, Hz."""
    overlay: tuple[str, ...] = ()
    """Draw these methods' curves on one pair of axes, and their profiles on another."""
    boreholes: tuple[Number, ...] = ()
    """Compare a section with the truth at these positions, m."""
    points: Annotated[Count, Field(le=12)] = 4
    """How many points of the sweep get figures."""
    rank: Metric | None = None
    """List the points of the sweep with the best value of this metric."""
    threshold: NonNegative | None = None
    """Say where along each sweep the median error first passes this fraction."""


def with_default_method(values: dict[str, Any]) -> dict[str, Any]:
    if values.get("method") or values.get("curve") or not isinstance(values.get("source"), dict):
        return values
    suited = {"traffic": {"name": "phase-shift", "interferometry": "coherence"}, "ambient": {"name": "esac"}}
    return (
        {"inversion": {}}
        | values
        | {"method": [suited.get(str(values["source"].get("kind")), {"name": "phase-shift"})]}
    )


@brief
class Scenario(Settings):
    title: str = ""
    """Heads the report."""
    description: str = ""
    """What is replayed or assumed, and whom to credit."""
    seed: Index = 1
    """Of every random draw."""
    series: Index = 0
    """Points of a sweep share each trial's draws, unless they differ in this number or in their family of sites."""
    trials: Annotated[Count, Field(le=MAX_CASES)] = 1
    """Repeats with fresh random draws."""
    model: Model
    """The true ground."""
    source: Source | None = None
    """Needed unless there are only `[[curve]]` entries."""
    receivers: Line | None = None
    """Likewise."""
    solver: SolverChoice = SolverChoice()
    """How the records are made."""
    noise: Noise = Noise()
    """What is put on them."""
    instruments: Instruments = Instruments()
    """What records them. By default, perfectly."""
    every_method: dict[str, Any] = Field(default_factory=dict, exclude=True)
    """Keys for every `[[method]]` that does not give them itself, or list them under its key `except`."""
    method: tuple[MethodEntry, ...] = ()
    """With no `[[method]]` and no `[[curve]]`, a method that suits the source is run and inverted."""
    curve: tuple[TheoryEntry, ...] = ()
    """Theoretical curves to invert."""
    joint: tuple[JointEntry, ...] = ()
    """Methods whose results are inverted together."""
    inversion: Inversion | None = None
    """Present, even if empty, to invert the curves."""
    score: Score = Score()
    """How they are scored."""
    report: Report = Report()
    """Additions to the report."""
    sweep: Annotated[dict[str, Annotated[tuple[Any, ...], Field(min_length=1)]], BeforeValidator(flattened)] = Field(
        default_factory=dict
    )
    """Keys, each with a list of values; every combination is run. Keys joined by commas vary together.
    Under any other word, a list of tables is a list of named points."""
    expect: tuple[Expect, ...] = ()
    """Regression limits."""
    claim: tuple[Claim, ...] = ()
    """Published findings to judge."""
    controls: bool = False
    """Run every case again with `noise.scrambled`, to see that no claim holds without information."""

    @model_validator(mode="before")
    @classmethod
    def _with_method(cls, values: dict[str, Any]) -> dict[str, Any]:
        return with_shared_options(with_default_method(values), MethodEntry.model_fields)

    @property
    def labels(self) -> list[str]:
        return (
            [entry.title for entry in self.method]
            + [entry.label for entry in self.curve]
            + [j.label for j in self.joint]
        )

    @property
    def wavelet(self) -> Wavelet:
        """Of its shots or its traffic."""
        assert isinstance(self.source, Driven) and self.receivers
        return self.source.time_function(self.receivers.dt)

    @property
    def reference_frequency(self) -> float | None:
        """At which the ground has its stated velocities, Hz; None where no source has a wavelet."""
        if not isinstance(self.source, Driven):
            return None
        return self.source.time_function(self.receivers.dt if self.receivers else _FINE_SAMPLING).reference_frequency

    @property
    def t0(self) -> float:
        """The time of the records' first sample, s."""
        return self.source.t0(self.receivers.dt) if isinstance(self.source, Shot) and self.receivers else 0.0

    @property
    def model_files(self) -> list[str]:
        """The files that hold its ground and its starting model."""
        start = self.inversion.start if self.inversion else None
        return [*self.model.files, *(start.files if start else ())]

    @property
    def plugins(self) -> list[str]:
        """The names of all the outside code that it runs."""
        parts = [entry.options.get(key) for entry in self.method for key in PARTS] + self._inverters
        methods = [entry.name for entry in self.method if entry.name not in built_in_methods()]
        return methods + [name for name in map(name_in, parts) if name]

    @property
    def _inverters(self) -> list[Outside | None]:
        return [entry.inverter for entry in self.method] + [entry.inverter for entry in self.curve]

    @property
    def survey(self) -> Survey:
        """What its methods may know of how the records were made."""
        source = self.source
        component = ""
        if self.receivers:
            component = "strain" if self.receivers.gauge_length else self.receivers.component
        return Survey(
            blow=source.action if isinstance(source, Shot) else None,
            component=component,
            load=self.solver.load,
            band=source.band if isinstance(source, Ambient) else None,
            section=bool(self.inversion and self.inversion.section),
        )

    def unsuited(self, entry: MethodEntry) -> str:
        """Why a method cannot be used on this scenario's records. Empty if it can."""
        if entry.method.suits(self.survey, entry.options):
            return ""
        return (
            f"{entry.title} does not suit this scenario: it needs {entry.method.takes}. Change the source or the "
            "receivers, or choose another method. 'groundroll list' shows what each one takes."
        )

    def random_stream(self, trial: int, purpose: str) -> np.random.Generator:
        """Draws that depend on the seed, the trial and their purpose alone. Every point of a series gets the same
        ones, which is what lets points be compared trial by trial."""
        family = self.model.random and self.model.random.family
        purpose += f" in series {self.series} of {family}" if self.series or family else ""
        return np.random.default_rng([self.seed, trial, int.from_bytes(hashlib.sha256(purpose.encode()).digest()[:8])])

    @property
    def has_random_paths(self) -> bool:
        """Whether the ground, or the places of the source or the receivers, differ from trial to trial."""
        if isinstance(self.source, Shot) and self.source.setback:
            return True
        return self.model.is_random or bool(self.receivers and self.receivers.position_error)

    @property
    def has_random_waves(self) -> bool:
        """Whether the noise-free records differ from trial to trial."""
        return self.has_random_paths or isinstance(self.source, Traffic | Ambient)

    @property
    def has_random_records(self) -> bool:
        if isinstance(self.source, Shot) and (self.source.ringing or self.source.misstated):
            return True
        noisy = self.noise != Noise(reference=self.noise.reference)
        return self.has_random_waves or noisy or self.instruments != Instruments()

    @model_validator(mode="after")
    def _of_the_right_motion(self) -> Self:
        if self.survey.component == "xyz" and not isinstance(self.source, Ambient):
            raise ValueError('receivers.component = "xyz" is for an ambient field. Choose one component.')
        if self.model.scatterers and (self.survey.blow, self.survey.component) != ("z", "z"):
            raise ValueError("model.scatterers is for a vertical blow on vertical geophones. Leave it out.")
        if isinstance(self.source, Ambient) and self.receivers and values_of(self.receivers.depth).any():
            raise ValueError("an ambient field is recorded at the surface. Leave receivers.depth out.")
        return self

    @model_validator(mode="after")
    def _can_be_inverted(self) -> Self:
        measuring = [entry.title for entry in self.method if entry.method.gives in (Product.CURVE, Product.RATIO)]
        for label in {label for entry in self.joint for label in entry.methods} - set(measuring):
            raise ValueError(
                f"a [[joint]] names '{label}', which measures nothing here. {suggestion(label, measuring)}"
            )
        if self.joint and self.survey.section:
            raise ValueError("a [[joint]] makes one profile, and no section. Leave one out.")
        from_plugin = any(self._inverters) or any(entry.method.gives is Product.PROFILE for entry in self.method)
        if from_plugin and self.survey.section:
            raise ValueError("a section is joined from groundroll's own profiles, and not a plug-in's. Leave one out.")
        if self.inversion and self.inversion.water_depth:
            raise ValueError("inversion.water_depth: scenarios do not support water. Only theory and invert take it.")
        return self

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        for name in ("source", "receivers"):
            if getattr(self, name) is None and (self.method or not self.curve):
                raise ValueError(f"the table [{name}] is missing. Add it.")
        labels = self.labels + [banded(entry.title, band) for entry in self.method for band in set(self.score.bands)]
        if twice := [label for label in labels if labels.count(label) > 1]:
            raise ValueError(f"two methods are labelled '{twice[0]}'. Give each its own label.")
        for band in (self.score.band, *self.score.bands, *(entry.band for entry in self.method)):
            if band and band[0] >= band[1]:
                raise ValueError(f"band = {list(band)} is empty. Give its low end, then its high end.")
        if not isinstance(self.source, Shot) and (self.noise.air or self.solver.line_to_point):
            raise ValueError("noise.air and solver.line_to_point are for a hammer. Leave them out.")
        if not isinstance(self.source, Shot) and (self.instruments.delay or self.instruments.jitter):
            raise ValueError("only a hammer has a trigger. Leave instruments.delay and jitter out.")
        if isinstance(self.source, Shot) and self.receivers:
            self.source.check_record(self.receivers.dt, self.receivers.duration)
        if (line := self.receivers) and line.gauge_length:
            if isinstance(self.source, Ambient) or ("component" in line.model_fields_set and line.component == "z"):
                raise ValueError("a fibre does not record vertical motion, which is all that this survey has.")
            if self.instruments.natural_frequency or self.instruments.coupling:
                raise ValueError("a fibre has no geophones. Leave instruments.natural_frequency and coupling out.")
        if self.report.animation and not (isinstance(self.source, Shot | Traffic) and self.solver.for_snapshots()):
            raise ValueError('report.animation needs a hammer or traffic, and solver.kind = "fd".')
        return self
