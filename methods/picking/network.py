"""The picker's fitted models. Their coefficients are in fitted.json, which benchmarks/picker_fit.py writes."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from ...core.arrays import Floats

FILE = Path(__file__).with_name("fitted.json")
Quantities = Mapping[str, Floats]


@dataclass(frozen=True)
class Network:
    """A regression on named quantities. With one layer it is linear, and with two it has a hidden layer of tanh."""

    inputs: Mapping[str, Sequence[float]]  # the least and the most of each in the fit, its mean and its std
    layers: Sequence[Floats]  # the last row of each is the constant term

    def standardised(self, quantities: Quantities) -> Floats:
        """Cases × inputs. A value beyond those of the fit counts as the most extreme of them."""
        low, high, mean, std = np.transpose(list(self.inputs.values()))
        return np.asarray(
            (np.clip(np.column_stack([quantities[name] for name in self.inputs]), low, high) - mean) / std
        )

    def __call__(self, quantities: Quantities) -> Floats:
        """Cases × outputs."""
        values = self.standardised(quantities)
        for layer in self.layers[:-1]:
            values = np.tanh(values @ layer[:-1] + layer[-1])
        return np.asarray(values @ self.layers[-1][:-1] + self.layers[-1][-1])


@cache
def fitted(name: str) -> Network:
    stored = json.loads(FILE.read_text(encoding="utf-8"))[name]
    return Network(stored["inputs"], [np.array(layer) for layer in stored["layers"]])
