"""Say in plain words what the recommended forecast combined, and how it did in its backtest."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Array, root_mean_square
from engine.core.market import Market
from engine.core.notes import Note, counted, listed, warning
from engine.models.recommended.blend import LABELS, Trial
from engine.models.recommended.outputs import Member, Recommendation
from engine.models.rules import FLAT, REPEAT


def explain(
    market: Market, shares: Array, trials: Sequence[Trial], blended: Sequence[Array], season: Array
) -> tuple[Recommendation, list[Note]]:
    """`shares` are the members' weights over the forecast; `blended` the forecasts made in the trials."""

    def error(forecasts: Sequence[Array]) -> float | None:
        """Where a member has no view, the blend stands in."""
        cases = zip(forecasts, blended, trials, strict=True)
        errors = [
            root_mean_square(np.where(np.isfinite(own), own, mixed) - trial.actual) for own, mixed, trial in cases
        ]
        return float(np.mean(errors)) if errors else None

    order = [index for index in np.argsort(-shares) if shares[index] > 0]
    members = [Member(LABELS[i], float(shares[i]), error([trial.forecasts[i] for trial in trials])) for i in order]
    ours = Member("Recommended forecast", None, error(blended))
    rules = [Member(rule.label, None, error([t.rules[i] for t in trials])) for i, rule in enumerate((FLAT, REPEAT))]

    parts = [
        f"{member.label[0].lower()}{member.label[1:]} ({member.weight:.0%})"
        for member in members
        if (member.weight or 0) >= 0.005
    ]
    sentences = [
        f"It combines {listed(parts)}." if len(parts) > 1 else f"It follows {parts[0].removesuffix(' (100%)')}."
    ]
    if np.ptp(season):
        sentences.append(f"It repeats a yearly pattern, from {season.min() - 1:+.0%} to {season.max() - 1:+.0%}.")
    verdict = _verdict(market, ours, min(rules, key=lambda rule: rule.backtest_error or 0), len(trials))
    return Recommendation((ours, *members, *rules), tuple(sentences), verdict.text), [verdict] * verdict.warning


def _verdict(market: Market, ours: Member, rule: Member, trials: int) -> Note:
    if ours.backtest_error is None:
        return warning("no_backtest", "The history is too short to test this forecast on. Treat it as rough.")
    gain = 1 - ours.backtest_error / rule.backtest_error if rule.backtest_error else 0.0
    tried = f"Tested from {counted(trials, 'recent point')} in your own history, the recommended forecast"
    if gain >= 0.02:
        return Note("better", f"{tried} erred {gain:.0%} less than the better of two planner's rules, “{rule.label}”.")
    worse = f": it erred {-gain:.0%} more" * (gain < -0.005)
    return warning("no_better", f"{tried} did no better than the planner's rule “{rule.label}”{worse}.")
