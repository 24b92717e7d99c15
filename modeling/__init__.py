"""Ground models and their files, modal theory, the exact layered response, ambient fields and noise."""

from .ambient import AmbientField, ambient_record
from .ground import Ground
from .layers import LayeredModel
from .model_files import read_model, read_models, write_model
from .noise import add_noise, multiply_noise
from .response import layered_response
from .survey import Impacts, Receivers
from .theory import dispersion_curve, eigenfunction, modal_velocity, sensitivity
from .wavelets import ricker

__all__ = [
    "AmbientField",
    "Ground",
    "Impacts",
    "LayeredModel",
    "Receivers",
    "add_noise",
    "ambient_record",
    "dispersion_curve",
    "eigenfunction",
    "layered_response",
    "modal_velocity",
    "multiply_noise",
    "read_model",
    "read_models",
    "ricker",
    "sensitivity",
    "write_model",
]
