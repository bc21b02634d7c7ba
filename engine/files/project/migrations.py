"""Bring the JSON of an older format up to date. A migration knows the two formats only, never our classes."""

from collections.abc import Callable
from typing import Any

Json = dict[str, Any]


def upgraded(content: Json, version: int) -> Json:
    for older in range(version, len(_MIGRATIONS) + 1):
        content = _MIGRATIONS[older](content)
    return content


def _renamed(record: Json, **new_keys: str) -> Json:
    return {new_keys.get(key, key): value for key, value in record.items()}


def _from_format_1(project: Json) -> Json:
    result = project.pop("result") or {}
    return _renamed(project, tables="inputs") | {
        "inputs": _format_1_tables(project["tables"]),
        "source": project["source"] and _renamed(project["source"], choices="reading"),
        "forecast": _format_1_forecast(result["forecast"]) if result else None,
        "forecast_inputs": _format_1_tables(result["tables"]) if result.get("tables") else None,
    }


def _format_1_tables(tables: Json) -> Json:
    return _renamed(
        {name: _renamed(table, header="columns") for name, table in tables.items()}, settings="starting_base"
    )


def _format_1_forecast(forecast: Json) -> Json:
    """Format 1 delivered the fit unchanged, and gave it the fields of every model."""
    fit = _renamed(forecast.pop("fit"), predicted="expected", spread="uncertainty", population="installed_base")
    fit["uncertainty"] = _renamed(fit["uncertainty"], streak="autocorrelation")
    search = {"estimator": fit.pop("estimator"), "errors": fit.pop("history")}
    fit["search"] = search if search["estimator"] else None
    for life in fit["life_cycles"]:
        life["prior_uncertainty"] = _renamed(life.pop("prior_spread"), streak="autocorrelation")
    fit["life_cycles"] = {"products": fit["life_cycles"]} if fit["life_cycles"] else None
    family = {"family": "", "model": forecast["settings"]["model"], "fit": fit}
    return forecast | {"families": [family], "expected": fit["expected"], "uncertainty": fit["uncertainty"]}


# Entry n turns format n into format n + 1.
_MIGRATIONS: dict[int, Callable[[Json], Json]] = {1: _from_format_1}
