"""The methods by name, and `measure`, which runs any that gives a curve.

Those that give a profile need a model of the ground, which nothing here may import. field/registry.py adds them.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

from ..core.errors import InputError, suggestion, wrong_type
from ..core.progress import Progress, silent
from ..records import Gather
from ..records.formats.gather_files import as_gathers
from .array.array_fk import array_fk, capon
from .array.esac import esac
from .array.fj import fj
from .array.spac import spac
from .contract import Method
from .curve_method import ARRAY, GROUP, LINE, MOVED_ARRAY, PAIR, CurveMethod
from .group.cwt import cwt
from .group.mft import mft
from .line.beamformer import beamformer
from .line.fk import fk
from .line.music import music
from .line.null import null
from .line.phase_shift import phase_shift
from .line.sparse import sparse
from .line.tau_p import tau_p
from .measurement import Measurement
from .pair.harmonic_wavelet import sasw_wavelet
from .pair.sasw import sasw
from .plugins.adapters import array_method, imager, pair_method
from .plugins.loading import Plugin, load_plugin, registered
from .plugins.parts import PARTS, is_plugin
from .station.method import HvMethod

_FJ = CurveMethod(fj, ARRAY)
METHODS: dict[str, Method] = {
    "phase-shift": CurveMethod(phase_shift, LINE),
    "tau-p": CurveMethod(tau_p, LINE),
    "fk": CurveMethod(fk, LINE),
    "beamformer": CurveMethod(beamformer, LINE),
    "music": CurveMethod(music, LINE),
    "sparse": CurveMethod(sparse, LINE),
    "null": CurveMethod(null, LINE),
    "sasw": CurveMethod(sasw, PAIR),
    "sasw-wavelet": CurveMethod(sasw_wavelet, PAIR),
    "mft": CurveMethod(mft, GROUP),
    "cwt": CurveMethod(cwt, GROUP),
    "spac": CurveMethod(spac, MOVED_ARRAY, workings="spac", for_love=_FJ),
    "esac": CurveMethod(esac, MOVED_ARRAY, for_love=_FJ),
    "array-fk": CurveMethod(array_fk, ARRAY, workings="beams"),
    "capon": CurveMethod(capon, ARRAY, workings="beams"),
    "fj": _FJ,
    "hv": HvMethod(),
}


@lru_cache(maxsize=64)
def _plugin_method(plugin: Plugin) -> CurveMethod:
    match stage := plugin.stage or "image":
        case "image":
            return CurveMethod(imager(plugin, "phase"), LINE)
        case "group":
            return CurveMethod(imager(plugin, "group"), GROUP)
        case "pair":
            return CurveMethod(pair_method(plugin), PAIR)
        case "array":
            return CurveMethod(array_method(plugin), ARRAY)
    remedy = f'Name a method, and give it {stage} = "…".' if stage in PARTS else "Score it in a scenario."
    raise InputError(f"{plugin.name} is marked as the stage '{stage}', which is no way to measure a curve. {remedy}")


def find_method(name: str, also: Iterable[str] = ()) -> Method:
    """A built-in method, one that a package registers, or a function named as `file.py:name` or `module:name`.

    `also` are the caller's own methods, to suggest for a misspelt name.
    """
    if name in METHODS:
        return METHODS[name]
    if not is_plugin(name):
        known = dict.fromkeys([*METHODS, *also, *registered()])
        raise InputError(f"the method '{name}' is unknown. {suggestion(name, known)}")
    return _plugin_method(load_plugin(name))


def _chosen(method: object) -> Method:
    if isinstance(method, str):
        return find_method(method)
    if not callable(method):
        raise wrong_type(method, "method", 'a name such as "phase-shift", or a function')
    for built_in in METHODS.values():
        if isinstance(built_in, CurveMethod) and built_in.function is method:
            return built_in
    return _plugin_method(Plugin(method))


def measure(
    gathers: Gather | Iterable[Gather],
    method: str | Callable[..., Any] = "phase-shift",
    progress: Progress = silent,
    **options: Any,
) -> Measurement:
    """Measure dispersion. Repeated blows are stacked, and source positions are combined into one curve.

    An ObsPy `Stream` may stand in place of a gather. The options may then give its geometry, as for `read_gathers`.

    `method` is a name, or a function of `gather, frequency, velocity` that returns an image or a `Curve`.
    docs/adding-a-method.md describes it, and the other kinds of function.

    `options` are those of every method (fmin, fmax, vmin, vmax, modes, channels, wave …), the method's own, and
    those of `Interferometry`, with which continuous records first become one virtual gather. docs/reference.md lists
    them all.
    """
    found = _chosen(method)
    if not isinstance(found, CurveMethod):
        raise InputError(f"{method} gives {found.gives.value}, and no dispersion curve. Call hv_ratio.")
    own = {key: options.pop(key) for key in found.parameters.model_fields if key in options}
    records, options = as_gathers(gathers, "measure", options)
    return found.measure(records, options | own, progress)
