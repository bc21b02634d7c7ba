"""Bring the JSON of an older format up to date. A migration knows the two formats only, never our classes."""

import re
from collections.abc import Callable
from typing import Any

from engine.tables.cells import joined_list, name_key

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


def _from_format_2(project: Json) -> Json:
    """Format 2 knew one source, and of its last reading only the events and overrides. Its sales count as a file's."""
    inputs, source, renamings = project.get("inputs", {}), project.pop("source", None), project.pop("renamings", [])
    no_sales = {"columns": ["Period"], "rows": []}
    read = {name: source.pop(name) for name in ("events", "overrides") if name in (source or {})}
    project["sources"] = [source | {"tables": {"sales": no_sales, **read}}] if source else []
    project["filed"] = {
        "sales": no_sales,
        **{name: inputs[name] for name in ("sales", "regions") if name in inputs},
        **read,
    }
    _format_2_versions(project.get("versions", []), renamings)
    if before := (project.get("refresh") or {}).get("before"):
        before["identities"] = list(map(name_key, before["products"]))
    if renamings and "products" in inputs:
        _add_former_names(inputs["products"], renamings)
    if overridden := (project.get("forecast") or {}).get("overridden"):
        overridden["unmet"] = [
            [override, {"code": "override_unmet", "text": text, "warning": True}]
            for override, text in overridden.get("unmet", [])
        ]
    # The key of a product's finding no longer holds its family.
    project["reviewed"] = [re.sub(r"^([^|]*)\|[^|]*(?=\|[^|])", r"\1|", key) for key in project.get("reviewed", [])]
    return project


def _latest_name(name: str, renamings: list[list[Any]]) -> str:
    for old, new, _ in renamings:
        name = new if name_key(name) == name_key(old) else name
    return name


def _format_2_versions(versions: list[Json], renamings: list[list[Any]]) -> None:
    """A renaming held for the versions that there were. One that starts before an earlier one had hindsight."""
    latest_start: dict[str, int] = {}
    for number, version in enumerate(versions):
        since = [renaming for renaming in renamings if number < renaming[2]]
        version["identities"] = [name_key(_latest_name(name, since)) for name in version["products"]]
        first = version["timeline"]["first"]
        start = first["ordinal"] + version["start"] * version["timeline"]["stride"]
        latest_start[first["unit"]] = max(start, latest_start.get(first["unit"], start))
        version["hindsight"] = start < latest_start[first["unit"]]


def _add_former_names(products: Json, renamings: list[list[Any]]) -> None:
    name_column = products["columns"].index("Product")
    present = {name_key(row[name_column]) for row in products["rows"]}
    bearers = {
        name_key(old): (old, _latest_name(old, renamings[number:])) for number, (old, _, _) in enumerate(renamings)
    }
    products["columns"].append("Also called")
    for row in products["rows"]:
        row.append(
            joined_list(
                old
                for key, (old, new) in bearers.items()
                if key not in present and name_key(new) == name_key(row[name_column])
            )
        )


# Entry n turns format n into format n + 1.
_MIGRATIONS: dict[int, Callable[[Json], Json]] = {1: _from_format_1, 2: _from_format_2}
