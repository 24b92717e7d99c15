from .elements.response import element_response
from .exact.response import layered_response
from .ground.bodies import Inclusion, Void
from .ground.lateral import Ground
from .ground.layers import LayeredModel
from .ground.model_files import read_model, read_models, write_model
from .ground.section_file import read_section
from .modal.shapes import eigenfunction, ellipticity
from .modal.theory import dispersion_curve, modal_velocity, sensitivity
from .noise.ambient import AmbientField, ambient_components, ambient_record
from .noise.white import add_noise, multiply_noise
from .sampled import SampledWavelet, Sweep, drop_weight
from .site_response import transfer_function
from .survey import Impacts, Receivers
from .wavelet_files import read_wavelet
from .wavelets import Ricker, Wavelet, ricker

__all__ = [
    "AmbientField",
    "Ground",
    "Impacts",
    "Inclusion",
    "LayeredModel",
    "Receivers",
    "Ricker",
    "SampledWavelet",
    "Sweep",
    "Void",
    "Wavelet",
    "add_noise",
    "ambient_components",
    "ambient_record",
    "dispersion_curve",
    "drop_weight",
    "eigenfunction",
    "element_response",
    "ellipticity",
    "layered_response",
    "modal_velocity",
    "multiply_noise",
    "read_model",
    "read_models",
    "read_section",
    "read_wavelet",
    "ricker",
    "sensitivity",
    "transfer_function",
    "write_model",
]
