"""The objects that `--json` prints. Their keys are fixed: more may come, but none will go."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from engine.analysis.attention import Finding
from engine.analysis.tracking import Tracking
from engine.core.adjustments import PRODUCT
from engine.core.market import Market
from engine.core.results import Fit
from engine.estimation.base import Search
from engine.models.recommended.outputs import Recommendation
from engine.planning.result import Forecast
from engine.reports.base import Report
from engine.reports.forecast import Row, estimator_used, recipe, rows, verdict
from engine.reports.market import products, total_sold
from engine.reports.patterns import profiles
from engine.reports.portfolio import region_rows
from engine.tables.inputs.named_rows import aliases_by_name
from engine.tables.items import item_label


def json_text(content: dict[str, Any]) -> str:
    return json.dumps(content, allow_nan=False)


def market_json(market: Market, order: Sequence[str]) -> dict[str, Any]:
    """Products stand in the `order` of the sales table's headings, and the others after them."""
    position = {name: index for index, name in enumerate(order)}
    found = sorted(products(market), key=lambda row: position.get(row[0], len(order)))
    other_names = aliases_by_name(market, PRODUCT)

    def described(row: tuple[Any, ...]) -> dict[str, Any]:
        product = market.products[market.index_of[row[0]]]
        return dict(zip(("name", "launch", "end", "total", "family"), row, strict=True)) | {
            "group": product.group or None,
            "replaces": list(product.replaces or ()),
            "also_called": other_names.get(product.name, []),
        }

    return {
        "periods": [market.timeline.label(index) for index in range(market.periods)],
        "products": [described(row) for row in found],
        "regions": list(market.regions),
        "total": total_sold(market),
        "warnings": [note.text for note in market.notes],
    }


def forecast_json(forecast: Forecast) -> dict[str, Any]:
    fit, region_keys = forecast.fit, ("product", "region", "predicted", "lower", "upper")
    labels = [forecast.market.timeline.label(index) for index in range(forecast.periods)]
    recommendation = fit.output(Recommendation)
    fields = ("estimate", "std_error", "white", "newey_west", "status", "significance")

    def dated(time: int, keys: Sequence[str], values: Sequence[object]) -> dict[str, object]:
        return {"step": time + 1, "period": labels[time], **dict(zip(keys, values, strict=True))}

    return {
        "model": forecast.model,
        "estimator": estimator_used(forecast),
        "warnings": [note.text for note in forecast.notes],
        "explanation": [*verdict(forecast), *recipe(forecast)],
        "parameters": {c.name: {field: getattr(c, field) for field in fields} for c in fit.coefficients},
        "path": _path(fit),
        "members": [asdict(member) for member in recommendation.members] if recommendation else None,
        "fit": forecast.fit_accuracy and asdict(forecast.fit_accuracy),
        "holdout": forecast.holdout_accuracy and asdict(forecast.holdout_accuracy),
        "families": [
            {"family": family_fit.family or None, "model": family_fit.model, "failure": family_fit.failure or None}
            for family_fit in forecast.fits
        ],
        "products": [
            {"product": product, "pattern": pattern, "replaces": list(replaces), "found": found}
            for product, pattern, replaces, found in profiles(forecast)
        ],
        "rows": [dated(time, Row._fields[1:], rest) for time, *rest in rows(forecast)],
        "regions": [dated(time, region_keys, rest) for time, *rest in region_rows(forecast)],
    }


def _path(fit: Fit) -> dict[str, list[float]] | None:
    search = fit.output(Search)
    if search is None or search.path is None:
        return None
    paths = zip(fit.coefficients, search.path.T.tolist(), strict=False)
    return {coefficient.name: values for coefficient, values in paths}


def report_json(report: Report) -> dict[str, Any]:
    tables = [
        {"title": table.title, "columns": [heading.label for heading in table.headings], "rows": table.rows}
        for table in report.listings
    ]
    return {"title": report.title, "summary": report.summary, "tables": tables}


def tracking_json(tracking: Tracking, reports: Sequence[Report]) -> dict[str, Any]:
    keys = ("version", "period", "product", "lead", "baseline", "final", "actual")
    return {
        "rows": [dict(zip(keys, row, strict=True)) for row in tracking.rows()],
        "versions": [
            {"name": laid.version.name, "published": laid.version.published, "hindsight": laid.version.is_hindsight}
            for laid in tracking.published
        ],
        "reports": list(map(report_json, reports)),
    }


def findings_json(findings: Sequence[Finding]) -> list[dict[str, Any]]:
    return [
        {
            "kind": finding.kind,
            "item": item_label(finding.item),
            "period": finding.first or None,
            "stake": finding.stake,
            "money": finding.money,
            "text": finding.text,
        }
        for finding in findings
    ]
