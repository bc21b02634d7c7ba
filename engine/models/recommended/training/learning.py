"""Train the network with PyTorch. `network.py` runs the same layers in NumPy."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import torch

from engine.core.arrays import Array
from engine.core.sales_law import Law
from engine.models.recommended.lives.network import outputs_of
from engine.models.recommended.training.examples import Examples

_HIDDEN = (192, 192, 192)
_CUTS_A_STEP = 128
_LEARNING_RATE, _WEIGHT_DECAY = 3e-3, 0.05
# The learning rate rises over this share of the steps.
_WARM_UP = 0.1
# Features are scaled by the first so many cuts. The least spread keeps a rare feature from growing large.
_CUTS_FOR_SCALING, _LEAST_SPREAD = 20_000, 0.05
# The normal scores of the band's ends that are scored: those of the 50%, 80% and 95% bands.
_SCORES = torch.tensor([-1.96, -1.2816, -0.6745, 0.6745, 1.2816, 1.96])
_PROBABILITIES = torch.distributions.Normal(0, 1).cdf(_SCORES)
_SCORE_WEIGHTS = torch.tensor([0.5, 1, 0.2, 0.2, 1, 0.5])
# The ends as multiples of the mean, for coefficients of variation that rise evenly on a log scale.
_LOG_VARIATIONS = np.linspace(-6, 2, 161)
_VARIATIONS = np.exp(_LOG_VARIATIONS)[:, None]
_ENDS = torch.tensor(Law.of(np.ones_like(_VARIATIONS), _VARIATIONS).at(_SCORES.numpy())).float()
# Errors below this share of sales count alike, so that no easy market decides the loss.
_FLOOR = 0.12
# In a product's relative error, this share of its level is added to both the forecast and the sales.
_SMALL_SHARE = 0.2
# A log coefficient of variation above this is penalised, with this weight.
_MOST_LOG_VARIATION, _OF_THE_EXCESS = 0.8, 0.1
_MOST_SCALED_PINBALL = 30
# The weights of the losses beside that of the mean's error.
_OF_THE_TOTAL, _OF_EACH_PRODUCT, _OF_LOG_PINBALL, _OF_SCALED_PINBALL = 0.2, 0.15, 0.2, 0.4
_TINY = 1e-12


def train(data: Examples, epochs: int, seed: int) -> dict[str, Array]:
    """The layers' weights, and the middle and spread by which the features are scaled."""
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)
    torch.set_num_threads(1)  # So that the weights do not depend on the number of cores.
    features, *figures = (torch.from_numpy(field) for field in vars(data).values())
    sample = features[:_CUTS_FOR_SCALING].flatten(0, 1).float()
    middle, spread = sample.mean(dim=0), sample.std(dim=0) + _LEAST_SPREAD
    # The outputs are a log weight for each anchor in the mean, another in the deviation, and the log of the total.
    sizes = (features.shape[-1], *_HIDDEN, 2 * data.anchors.shape[-1] + 1)
    layers = torch.nn.ModuleList(torch.nn.Linear(*pair) for pair in pairwise(sizes))
    with torch.no_grad():
        layers[-1].weight *= 0.1
    steps = epochs * (len(features) // _CUTS_A_STEP)
    optimiser = torch.optim.AdamW(layers.parameters(), weight_decay=_WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, _LEARNING_RATE, steps, pct_start=_WARM_UP, anneal_strategy="linear"
    )
    for epoch in range(epochs):
        losses = []
        for batch in torch.randperm(len(features)).split(_CUTS_A_STEP)[: steps // epochs]:
            raw = _through(layers, (features[batch] - middle) / spread)
            loss = _loss(raw, *(field[batch] for field in figures))
            optimiser.zero_grad()
            loss.sum().backward()
            if not torch.nn.utils.clip_grad_norm_(layers.parameters(), 1.0).isfinite():
                continue  # One degenerate cut would otherwise turn every weight into NaN.
            optimiser.step()
            schedule.step()
            losses.append(loss.detach())
        print(f"Epoch {epoch + 1} of {epochs}: losses {torch.stack(losses).mean(dim=0).numpy().round(4)}", flush=True)
    weights = {"middle": middle.numpy(), "spread": spread.numpy()}
    for number, layer in enumerate(layers):
        weights[f"weights{number}"] = layer.weight.detach().numpy().T.astype(np.float16)
        weights[f"biases{number}"] = layer.bias.detach().numpy()
    return weights


def _through(layers: Sequence[torch.nn.Module], features: torch.Tensor) -> torch.Tensor:
    hidden = torch.nn.functional.silu(layers[0](features))
    for layer in layers[1:-1]:
        hidden = hidden + torch.nn.functional.silu(layer(hidden))
    return layers[-1](hidden)


def _loss(
    raw: torch.Tensor, anchors: torch.Tensor, levels: torch.Tensor, sales: torch.Tensor, totals: torch.Tensor
) -> torch.Tensor:
    """Each cut counts by the log of its error, so that its size and its difficulty do not matter."""
    mean, deviation, total = outputs_of(raw, anchors, torch)
    floor = _FLOOR * sales.square().mean(dim=1).sqrt()
    error = _log_error(mean - sales, floor)
    total_error = _log_error(total - totals, _FLOOR * totals.mean(dim=1))
    # A small product must be right in its own terms too.
    small = _SMALL_SHARE * levels
    relative = torch.log((mean + small) / (sales + small))
    each_product = torch.log(relative.square() + 0.01) / 2

    misses = sales[..., None] - _band_ends(mean.detach(), deviation)
    pinball = (torch.maximum(_PROBABILITIES * misses, (_PROBABILITIES - 1) * misses) * _SCORE_WEIGHTS).sum(dim=-1)
    # Scaled by what was known beforehand, the pinball loss gives honest bands; its log would give narrow ones.
    scale = (deviation + 0.1 * deviation.mean(dim=1, keepdim=True)).detach()
    scaled_pinball = (pinball / scale).clamp(max=_MOST_SCALED_PINBALL).mean()
    # Far above the mean, a larger deviation lowers every end. This keeps it where it still means something.
    excess = torch.relu(_log_variation(mean.detach(), deviation) - _MOST_LOG_VARIATION).mean()
    log_pinball = torch.log(pinball.mean(dim=1) + floor / 4).mean()
    losses = [
        error,
        _OF_THE_TOTAL * total_error,
        _OF_EACH_PRODUCT * each_product.mean(),
        _OF_LOG_PINBALL * log_pinball,
        _OF_SCALED_PINBALL * (scaled_pinball + _OF_THE_EXCESS * excess),
    ]
    return torch.stack(losses)


def _band_ends(mean: torch.Tensor, deviation: torch.Tensor) -> torch.Tensor:
    """Interpolated, so that they have a gradient."""
    lowest, step = _LOG_VARIATIONS[0], _LOG_VARIATIONS[1] - _LOG_VARIATIONS[0]
    place = ((_log_variation(mean, deviation) - lowest) / step).clamp(0, len(_ENDS) - 1.001)
    below = place.detach().long()
    return mean[..., None] * torch.lerp(_ENDS[below], _ENDS[below + 1], (place - below)[..., None])


def _log_variation(mean: torch.Tensor, deviation: torch.Tensor) -> torch.Tensor:
    return torch.log((deviation + _TINY) / (mean + _TINY))


def _log_error(misses: torch.Tensor, floor: torch.Tensor) -> torch.Tensor:
    return torch.log(misses.square().mean(dim=1) + floor.square() + _TINY).mean() / 2
