"""Say in plain words what the recommended forecast combined, and how it did in its backtest."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Array, root_mean_square
from engine.market import Market
from engine.models.rules import FLAT, REPEAT
from engine.notes import Note, counted, listed, warning
from engine.recommended.blend import LABELS, Trial
from engine.results import Member, Recommendation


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

    parts = [f"{member.label[0].lower()}{member.label[1:]} {member.weight:.0%}" for member in members]
    sentences = [f"It combines {listed(parts)}." if len(parts) > 1 else "It follows each product's own recent course."]
    if np.ptp(season):
        sentences.append(f"It repeats a yearly pattern, from {season.min() - 1:+.0%} to {season.max() - 1:+.0%}.")
    notes = []
    if ours.backtest_error is None:
        notes.append(warning("no_backtest", "The history is too short to test this forecast on. Treat it as rough."))
    else:
        best = min(rules, key=lambda rule: rule.backtest_error or 0)
        gain = 1 - ours.backtest_error / best.backtest_error if best.backtest_error else 0.0
        tried = f"Tried from {counted(len(trials), f'earlier {market.timeline.noun}')} of your own history"
        if gain >= 0.02:
            sentences.insert(0, f"{tried}, it erred {gain:.0%} less than the better planner's rule, “{best.label}”.")
        else:
            verdict = f"{tried}, it did no better than the planner's rule “{best.label}”"
            notes.append(warning("no_better", verdict + (f": it erred {-gain:.0%} more." if gain < -0.005 else ".")))
    return Recommendation((ours, *members, *rules), tuple(sentences)), notes
