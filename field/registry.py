"""Every method by name: those of `methods/`, and those that go from records straight to a profile."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..core.findings import doubt, doubts_in, pass_on
from ..core.progress import Progress
from ..core.settings import Settings, distribute
from ..inversion import Answer, Profile, SectionFit
from ..methods import registry
from ..methods.contract import Method, Options, Product, Survey
from ..methods.plugins.guard import one_of, parameters_of
from ..methods.plugins.loading import load_plugin, registered
from ..methods.plugins.parts import Outside, is_plugin
from ..modeling import LayeredModel
from ..records import Gather
from .fit_inputs import shots_of
from .line_inversion import FwiRecords, invert_shots
from .record_fit import FitCurve, FitRecords, LineFit, fit_line, stretches_of


class FitMethod(Method):
    """1-D full-waveform inversion of shot records."""

    gives = Product.FIT
    takes = "a hammer and vertical or in-line geophones, or both across the line"
    option_groups = (FitRecords, FitCurve)

    def suits(self, survey: Survey, options: Options) -> bool:
        return (survey.blow, survey.component) in (("z", "z"), ("z", "x"), ("z", "strain"), ("y", "y"))

    def settings(self, options: Options) -> tuple[FitRecords, FitCurve]:
        of_records, of_curve = distribute(options, *self.option_groups)
        return FitRecords(**of_records), FitCurve(**of_curve)

    def run(self, records: Sequence[Gather], options: Options, survey: Survey, progress: Progress) -> LineFit:
        known = {"load": survey.load, "reference_frequency": survey.reference_frequency}
        settings, _ = self.settings({**known, **options})
        shots = shots_of(records, settings.wave, settings.limits)
        return fit_line(stretches_of(shots) if survey.section else [shots], None, settings, progress)


class FwiMethod(Method):
    """2-D full-waveform inversion of a line of shots."""

    gives = Product.SECTION
    takes = "vertical blows at four or more places, and vertical geophones"
    option_groups = (FwiRecords,)

    def suits(self, survey: Survey, options: Options) -> bool:
        return (survey.blow, survey.component) == ("z", "z")

    def run(self, records: Sequence[Gather], options: Options, survey: Survey, progress: Progress) -> SectionFit:
        known = {"load": survey.load, "reference_frequency": survey.reference_frequency}
        return invert_shots(records, None, FwiRecords(**{**known, **options}), progress)


def _as_profile(result: Any) -> Profile | Answer:
    found = one_of(result, LayeredModel | Answer | Profile, "a LayeredModel, an Answer or a Profile")
    return Answer(found) if isinstance(found, LayeredModel) else found


def plugin_profile(plugin: Outside, given: Any) -> Profile | Answer:
    """What a plug-in makes of some records or of a curve. Its doubts are passed on."""
    found = plugin.call(_as_profile, given)
    if isinstance(found, Profile):
        pass_on(doubts_in(found.findings))
    elif found.doubtful:
        doubt("marked-doubtful", "The profile", "The plug-in says so.")
    return found


@dataclass(frozen=True)
class ProfilePlugin(Method):
    """A function from outside that takes the records as they are, and gives a profile."""

    name: str

    gives = Product.PROFILE

    @property
    def takes(self) -> str:
        return "any records"

    @property
    def option_groups(self) -> tuple[type[Settings], ...]:
        return (parameters_of(load_plugin(self.name).function),)

    def suits(self, survey: Survey, options: Options) -> bool:
        return True

    def run(self, records: Sequence[Gather], options: Options, survey: Survey, progress: Progress) -> Profile | Answer:
        return plugin_profile(Outside(name=self.name, **options), list(records))


_TO_A_PROFILE: dict[str, Method] = {"fit": FitMethod(), "fwi": FwiMethod()}


def built_in_methods() -> dict[str, Method]:
    return registry.METHODS | _TO_A_PROFILE


def any_method(name: str) -> Method:
    """A built-in method or a plug-in, whatever it gives."""
    if name in built_in_methods():
        return built_in_methods()[name]
    if is_plugin(name) and load_plugin(name).stage == "profile":
        return ProfilePlugin(name)
    return registry.find_method(name, also=_TO_A_PROFILE)


def method_lines() -> list[str]:
    """The methods' names, grouped by what they take and give, for the terminal."""
    groups: dict[str, list[str]] = {}
    for name, method in built_in_methods().items():
        groups.setdefault(f"From {method.takes}, {method.gives.value}", []).append(name)
    if registered():
        groups["From installed packages"] = list(registered())
    return [f"  {title}:\n    {', '.join(names)}" for title, names in groups.items()]
