"""The objects that `--json` prints. Their keys are fixed: more may come, but none will go."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from engine.core.market import Market
from engine.models.recommended.outputs import Recommendation
from engine.planning.result import Forecast
from engine.reports.base import Report
from engine.reports.forecast import estimator_used, recipe, rows, verdict
from engine.reports.market import products


def market_json(market: Market, order: Sequence[str]) -> dict[str, Any]:
    """Products stand in the `order` of the sales table's headings, and the others after them."""
    found = sorted(products(market), key=lambda row: [*order, row[0]].index(row[0]))
    return {
        "periods": [market.timeline.label(index) for index in range(market.periods)],
        "products": [dict(zip(("name", "launch", "end", "total"), row, strict=True)) for row in found],
        "warnings": [note.text for note in market.notes],
    }


def forecast_json(forecast: Forecast) -> dict[str, Any]:
    fit, keys = forecast.fit, ("product", "actual", "predicted", "lower", "upper")
    labels = [forecast.market.timeline.label(index) for index in range(forecast.periods)]
    recommendation = fit.output(Recommendation)
    fields = ("estimate", "std_error", "white", "newey_west", "status")
    return {
        "model": forecast.settings.model,
        "estimator": estimator_used(forecast),
        "warnings": [note.text for note in forecast.notes],
        "explanation": [*verdict(forecast), *recipe(forecast)],
        "parameters": {c.name: {field: getattr(c, field) for field in fields} for c in fit.coefficients},
        "members": [asdict(member) for member in recommendation.members] if recommendation else None,
        "fit": forecast.fit_accuracy and asdict(forecast.fit_accuracy),
        "holdout": forecast.holdout_accuracy and asdict(forecast.holdout_accuracy),
        "rows": [
            {"step": t + 1, "period": labels[t], **dict(zip(keys, rest, strict=True))} for t, *rest in rows(forecast)
        ],
    }


def report_json(report: Report) -> dict[str, Any]:
    tables = [
        {"title": table.title, "columns": [heading.label for heading in table.headings], "rows": table.rows}
        for table in report.listings
    ]
    return {"title": report.title, "summary": report.summary, "tables": tables}
