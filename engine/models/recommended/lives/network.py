"""The trained network, in NumPy. Its weights come from simulated markets alone: see `training`."""

import functools
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.models.recommended.lives.features import Inputs

WEIGHTS = Path(__file__).with_name("weights.npz")
# An untrained network gives each anchor about this log weight.
_START = -2.0
# The last layer gives logs, which are kept in this range.
_LOG_RANGE = -20, 8
# Below the overflow of e^x in single precision.
_LARGEST_EXPONENT = 50


class Outputs(NamedTuple):
    """For each product and period: expected sales, their standard deviation, and the succession's total."""

    mean: Any
    deviation: Any
    total: Any


def outputs_of(raw: Any, anchors: Any, arrays: ModuleType = np) -> Outputs:
    """Read the last layer. The total is a multiple of the recent one. Training passes torch for `arrays`."""
    count, raw = anchors.shape[-1], raw.clip(*_LOG_RANGE)
    mean, deviation = ((arrays.exp(raw[..., at : at + count] + _START) * anchors).sum(-1) for at in (0, count))
    return Outputs(mean, deviation, arrays.exp(raw[..., -1]))


@functools.cache
def _weights() -> dict[str, Array]:
    with np.load(WEIGHTS, allow_pickle=False) as file:
        return {name: file[name].astype(np.float32) for name in file}


def run_network(inputs: Inputs) -> Outputs:
    """Layers with the activation x / (1 + e^-x). Each hidden one after the first adds to its input."""
    weights = _weights()
    last = sum(name.startswith("biases") for name in weights) - 1

    def layer(number: int, values: Array) -> Array:
        linear = values @ weights[f"weights{number}"] + weights[f"biases{number}"]
        return linear if number == last else linear / (1 + np.exp(np.minimum(-linear, _LARGEST_EXPONENT)))

    cells = inputs.features.reshape(-1, inputs.features.shape[-1])
    hidden = layer(0, (cells - weights["middle"]) / weights["spread"])
    for number in range(1, last):
        hidden = hidden + layer(number, hidden)
    outputs = outputs_of(layer(last, hidden).astype(float).reshape(*inputs.features.shape[:-1], -1), inputs.anchors)
    return outputs._replace(total=outputs.total * inputs.total)
