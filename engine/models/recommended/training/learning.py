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
_MARKETS_A_STEP = 128
_LEARNING_RATE, _WEIGHT_DECAY = 3e-3, 0.05
# The normal scores of the band's ends that are scored: those of the 50%, 80% and 95% bands.
_SCORES = torch.tensor([-1.96, -1.2816, -0.6745, 0.6745, 1.2816, 1.96])
_LEVELS = torch.distributions.Normal(0, 1).cdf(_SCORES)
_SCORE_WEIGHTS = torch.tensor([0.5, 1, 0.2, 0.2, 1, 0.5])
# The ends as multiples of the mean, for coefficients of variation that rise evenly on a log scale.
_LOG_VARIATIONS = np.linspace(-6, 2, 161)
_ENDS = torch.tensor(Law.of(np.ones((161, 1)), np.exp(_LOG_VARIATIONS)[:, None]).at(_SCORES.numpy())).float()
# Errors below this share of sales count alike, so that no easy market decides the loss.
_FLOOR = 0.12
_MOST_LOG_VARIATION = 0.8
_OF_EACH_PRODUCT, _OF_THE_TOTAL = 0.15, 0.2


def train(data: Examples, epochs: int, seed: int) -> dict[str, Array]:
    """The layers' weights, and the middle and spread by which the features are scaled."""
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)
    torch.set_num_threads(1)  # So that the weights do not depend on the number of cores.
    features, *figures = (torch.from_numpy(own) for own in vars(data).values())
    sample = features[:20_000].flatten(0, 1).float()
    middle, spread = sample.mean(dim=0), sample.std(dim=0) + 0.05
    sizes = (features.shape[-1], *_HIDDEN, 2 * data.anchors.shape[-1] + 1)
    layers = torch.nn.ModuleList(torch.nn.Linear(*pair) for pair in pairwise(sizes))
    with torch.no_grad():
        layers[-1].weight *= 0.1
    steps = epochs * (len(features) // _MARKETS_A_STEP)
    optimiser = torch.optim.AdamW(layers.parameters(), weight_decay=_WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, _LEARNING_RATE, steps, pct_start=0.1, anneal_strategy="linear"
    )
    for epoch in range(epochs):
        losses = []
        for batch in torch.randperm(len(features)).split(_MARKETS_A_STEP)[: steps // epochs]:
            raw = _through(layers, (features[batch] - middle) / spread)
            loss = _loss(raw, *(own[batch] for own in figures))
            optimiser.zero_grad()
            loss.sum().backward()
            if not torch.nn.utils.clip_grad_norm_(layers.parameters(), 1.0).isfinite():
                continue  # One degenerate market would otherwise turn every weight into NaN.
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
    """Each market counts by the log of its error, so that its size and its difficulty do not matter."""
    mean, deviation, total = outputs_of(raw, anchors, torch)
    floor = _FLOOR * sales.square().mean(dim=1).sqrt()
    error = _log_error(mean - sales, floor)
    total_error = _log_error(total - totals, _FLOOR * totals.mean(dim=1))
    # A small product must be right in its own terms too.
    small = 0.2 * levels
    relative = torch.log((mean + small) / (sales + small))
    each_product = torch.log(relative.square() + 0.01) / 2

    misses = sales[..., None] - _band_ends(mean.detach(), deviation)
    pinball = (torch.maximum(_LEVELS * misses, (_LEVELS - 1) * misses) * _SCORE_WEIGHTS).sum(dim=-1)
    # Scaled by what was known beforehand, the pinball loss gives honest bands; its log would give narrow ones.
    honest = (pinball / (deviation + 0.1 * deviation.mean(dim=1, keepdim=True)).detach()).clamp(max=30).mean()
    # Far above the mean, a larger deviation lowers every end. This keeps it where it still means something.
    honest = (
        honest + 0.1 * torch.relu(torch.log((deviation + 1e-12) / (mean.detach() + 1e-12)) - _MOST_LOG_VARIATION).mean()
    )
    band = torch.log(pinball.mean(dim=1) + floor / 4).mean()
    return torch.stack(
        [error, _OF_THE_TOTAL * total_error, _OF_EACH_PRODUCT * each_product.mean(), 0.2 * band, 0.4 * honest]
    )


def _band_ends(mean: torch.Tensor, deviation: torch.Tensor) -> torch.Tensor:
    """Interpolated, so that they have a gradient."""
    lowest, step = _LOG_VARIATIONS[0], _LOG_VARIATIONS[1] - _LOG_VARIATIONS[0]
    place = ((torch.log((deviation + 1e-12) / (mean + 1e-12)) - lowest) / step).clamp(0, len(_ENDS) - 1.001)
    below = place.detach().long()
    return mean[..., None] * torch.lerp(_ENDS[below], _ENDS[below + 1], (place - below)[..., None])


def _log_error(misses: torch.Tensor, floor: torch.Tensor) -> torch.Tensor:
    return torch.log(misses.square().mean(dim=1) + floor.square() + 1e-12).mean() / 2
