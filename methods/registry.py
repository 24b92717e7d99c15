"""The methods by name, and `measure`, which runs any of them."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

from ..core.errors import InputError, suggestion
from ..core.findings import note, noticing
from ..core.progress import Progress, silent
from ..core.settings import Settings, distribute
from ..records import Gather
from ..records.gather import findings_of
from .array.array_fk import array_fk, capon
from .array.esac import esac
from .array.fj import fj
from .array.pipeline import measure_array
from .array.spac import spac
from .components import on_a_line, wave_of
from .group.cwt import cwt
from .group.mft import mft
from .group.pipeline import measure_arrivals
from .line.beamformer import beamformer
from .line.fk import fk
from .line.interferometry import Interferometry, virtual_gather
from .line.music import music
from .line.null import null
from .line.phase_shift import phase_shift
from .line.pipeline import measure_spread
from .line.sparse import sparse
from .line.tau_p import tau_p
from .measurement import Measurement
from .options import Limits
from .pair.harmonic_wavelet import sasw_wavelet
from .pair.pipeline import measure_pairs
from .pair.sasw import sasw
from .plugins.adapters import array_method, imager, pair_method
from .plugins.guard import parameters_of
from .plugins.loading import Plugin, load_plugin, registered
from .plugins.parts import PARTS, is_plugin
from .shots import chosen

Pipeline = Callable[[Sequence[Gather], Any, Limits, Progress], Measurement]
_GIVEN: dict[Pipeline, int] = {measure_spread: 3, measure_arrivals: 3, measure_pairs: 2, measure_array: 2}  # arguments


@dataclass(frozen=True)
class Method:
    """A function, whose keyword-only arguments are its parameters, and the pipeline that feeds it and picks."""

    function: Callable[..., Any]
    pipeline: Pipeline = measure_spread
    kind: str = "phase"  # of the velocity that it measures

    @cached_property
    def parameters(self) -> type[Settings]:
        return parameters_of(self.function)

    @property
    def option_names(self) -> list[str]:
        return [name for group in (self.parameters, Limits, Interferometry) for name in group.model_fields]

    def settings(
        self, options: Mapping[str, Any], also: Iterable[str] = ()
    ) -> tuple[Limits, Interferometry | None, Settings]:
        """The options, checked and in their groups. `also` are the caller's own keys, to suggest for a misspelt one."""
        declared = inspect.signature(self.function).parameters
        for key in set(options) & set(list(declared)[_GIVEN[self.pipeline] :]) - set(self.parameters.model_fields):
            raise InputError(f"'{key}' is no option yet. Make it keyword-only: put * before it in the signature.")
        own, shared, noise = distribute(options, self.parameters, Limits, Interferometry, also=also)
        if noise and "interferometry" not in noise:
            raise InputError(f"{next(iter(noise))} belongs to interferometry, but no kind of it is given. Add one.")
        if noise and self.pipeline is not measure_spread:
            raise InputError("interferometry needs a method that images a line of receivers, such as phase-shift.")
        if shared.get("picker") and self.pipeline not in (measure_spread, measure_arrivals):
            raise InputError("a picker needs a method that makes an image of a shot, such as phase-shift or mft.")
        return Limits(**shared), Interferometry(**noise) if noise else None, self.parameters(**own)


METHODS = {
    "phase-shift": Method(phase_shift),
    "tau-p": Method(tau_p),
    "fk": Method(fk),
    "beamformer": Method(beamformer),
    "music": Method(music),
    "sparse": Method(sparse),
    "null": Method(null),
    "sasw": Method(sasw, measure_pairs),
    "sasw-wavelet": Method(sasw_wavelet, measure_pairs),
    "mft": Method(mft, measure_arrivals, "group"),
    "cwt": Method(cwt, measure_arrivals, "group"),
    "spac": Method(spac, measure_array),
    "esac": Method(esac, measure_array),
    "array-fk": Method(array_fk, measure_array),
    "capon": Method(capon, measure_array),
    "fj": Method(fj, measure_array),
}


def method_names() -> list[str]:
    return list(dict.fromkeys([*METHODS, *registered()]))


@lru_cache(maxsize=64)
def _outside(plugin: Plugin) -> Method:
    match stage := plugin.stage or "image":
        case "image":
            return Method(imager(plugin, "phase"))
        case "group":
            return Method(imager(plugin, "group"), measure_arrivals, "group")
        case "pair":
            return Method(pair_method(plugin), measure_pairs)
        case "array":
            return Method(array_method(plugin), measure_array)
    remedy = f'Name a method, and give it {stage} = "…".' if stage in PARTS else "Score it in a scenario."
    raise InputError(f"{plugin.name} is marked as the stage '{stage}', which is no way to measure a curve. {remedy}")


def find_method(name: str) -> Method:
    """A built-in method, one that a package registers, or a function named as `file.py:name` or `module:name`."""
    if name in METHODS:
        return METHODS[name]
    if name == "fit":
        raise InputError("fit measures no curve, and has a command of its own: groundroll fit.")
    if name == "hv":
        raise InputError("hv measures no dispersion curve. Call hv_ratio.")
    if not is_plugin(name):
        raise InputError(f"the method '{name}' is unknown. {suggestion(name, method_names())}")
    return _outside(load_plugin(name))


def measure(
    gathers: Gather | Iterable[Gather], method: str = "phase-shift", progress: Progress = silent, **options: Any
) -> Measurement:
    """Measure dispersion. Repeated blows are stacked, and source positions are combined into one curve.

    `options` are those of `Limits` (fmin, fmax, vmin, vmax, modes, channels, wave …), the method's own, and
    those of `Interferometry`, with which continuous records first become one virtual gather.
    """
    records = [gathers] if isinstance(gathers, Gather) else list(gathers)
    with noticing(findings_of(records)) as findings:
        measurement = _measure(records, method, progress, options)
    return measurement.with_findings(findings)


def _measure(records: list[Gather], method: str, progress: Progress, options: Mapping[str, Any]) -> Measurement:
    found = find_method(method)
    limits, noise, parameters = found.settings(options)
    if not records:
        raise InputError("there is no record to measure.")
    wave = wave_of(records, limits.wave)
    if wave == "love" and method in ("spac", "esac"):
        note(
            "method-replaced",
            f"One J₀ cannot part Love from Rayleigh waves, so {method} fitted all pairs with both, as fj does.",
        )
        return _measure(records, "fj", progress, options)
    if found.pipeline is not measure_array:
        records = on_a_line(records, limits.wave)
    if noise:
        records = [virtual_gather([chosen(record, limits) for record in records], noise, progress)]
        limits = limits.model_copy(update={"channels": None, "tmin": None, "tmax": None})
    measurement = found.pipeline(records, partial(found.function, **dict(parameters)), limits, progress)
    return measurement.of_wave(wave) if wave == "love" else measurement
