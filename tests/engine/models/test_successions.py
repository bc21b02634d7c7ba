"""Who replaces whom: given, found, and what follows from it."""

import json
from dataclasses import replace

import numpy as np
import pytest

from engine import Change, Scenario, Settings, forecast, run_scenario
from engine.models.successions.finding import successions
from engine.reports.as_json import forecast_json
from tests.markets import codes, generations, monthly, with_rows

YEAR = Settings(horizon=12)
MONTHS = np.arange(48)


def steady(level, seed, launch=0, end=48):
    sales = level * np.random.default_rng(seed).lognormal(0, 0.08, 48)
    return np.where(launch > MONTHS, np.nan, sales * (end > MONTHS))


def links(market):
    found = successions(market).replaces
    return {market.names[new]: [market.names[old] for old in olds] for new, olds in found.items()}


def make(seed, **more):
    """A car maker's models, which sell side by side."""
    return monthly(Hatch=steady(900, seed), Estate=steady(400, seed + 1), Coupe=steady(150, seed + 2, 10), **more)


def ahead(result, name):
    return result.predicted[result.cutoff :, result.market.index_of[name]]


def planned(market, *others, **cells):
    return with_rows(market, products=[{"Product": "New", "Launch": "2024-03"} | cells, *others])


def test_a_plain_succession_needs_nothing_typed():
    market = generations()
    renamed = replace(
        market, products=tuple(replace(p, name=name) for p, name in zip(market.products, "QZAXM", strict=True))
    )
    assert links(renamed) == {"Z": ["Q"], "A": ["Z"], "X": ["A"], "M": ["X"]}


@pytest.mark.parametrize("seed", range(0, 50, 10))
@pytest.mark.parametrize("van_ends", [18, 26])
def test_a_dead_van_has_no_sedan_for_its_successor(seed, van_ends):
    assert links(make(seed, Van=steady(300, seed + 3, end=van_ends), Sedan=steady(350, seed + 4, 34))) == {}


def test_not_even_if_they_are_the_whole_family():
    assert links(monthly(Van=steady(300, 0, end=18), Sedan=steady(350, 1, 30))) == {}


@pytest.mark.parametrize("seed", range(0, 50, 10))
def test_a_handover_is_found_among_unrelated_products(seed):
    taken = np.clip((MONTHS - 35) / 4, 0, 1)
    market = make(seed, Van=steady(300, seed + 3) * (1 - taken), Carrier=steady(330, seed + 4, 36) * taken)
    assert links(market) == {"Carrier": ["Van"]}


def test_names_that_count_up_part_two_lines_in_one_family():
    one, other = generations(gap=15), generations(gap=20, seed=1)
    products = (
        *(replace(product, name=f"Router {number}") for number, product in enumerate(one.products, 1)),
        *(replace(product, name=f"Camera Mk {number}") for number, product in enumerate(other.products, 1)),
    )
    found = links(replace(one, products=products, sales=np.hstack([one.sales, other.sales])))
    assert (found["Router 4"], found["Camera Mk 3"], len(found)) == (["Router 3"], ["Camera Mk 2"], 7)


def test_unrelated_products_take_nothing_from_each_other():
    plain, launching = forecast(make(0), YEAR), forecast(planned(make(0)), YEAR)
    assert launching.predicted[:, :3] == pytest.approx(plain.predicted, rel=1e-4)
    assert 100 < ahead(launching, "New")[-1] < 900
    assert "analogy" in codes(launching)
    cut = run_scenario(plain, Scenario("", (Change("price", "Estate", percent=-30),)))
    assert [name for at, name in enumerate(cut.products) if (cut.predicted[:, at] != cut.base[:, at]).any()] == [
        "Estate"
    ]


@pytest.mark.parametrize("more", [{}, {"Family": "Electric"}, {"Similar to": "Coupe"}])
def test_a_new_product_takes_over_the_present_level_of_what_it_replaces(more):
    shrunk = steady(3000, 5) * np.where(MONTHS < 20, 1, 0.2)
    result = forecast(planned(make(0, Van=shrunk), Replaces="Van", **more), Settings(horizon=18))
    assert ahead(result, "New")[-1] == pytest.approx(600, rel=0.35)
    assert ahead(result, "Van")[-1] < 250
    assert ahead(result, "Hatch") == pytest.approx(np.full(18, 900), rel=0.1)


def test_what_an_end_cuts_off_goes_to_the_successor():
    result = forecast(planned(make(0), {"Product": "Hatch", "End": "2024-04"}, Replaces="Hatch"), YEAR)
    assert not ahead(result, "Hatch")[4:].any()
    assert ahead(result, "New")[4:] == pytest.approx(np.full(8, 900), rel=0.2)


def test_a_later_launch_helps_its_predecessor_in_another_family():
    result = forecast(planned(make(0), Replaces="Hatch", Family="Electric"), YEAR)
    outcome = run_scenario(result, Scenario("", (Change("launch", "New", "2024-08"),)))
    gains = dict(zip(outcome.products, (outcome.predicted - outcome.base).sum(axis=0), strict=True))
    assert gains["Hatch"] > 1000
    assert (gains["Hatch"] + gains["New"], gains["Estate"]) == (pytest.approx(0, abs=0.3 * gains["Hatch"]), 0)


def test_none_undoes_a_succession_that_was_found():
    market = monthly(Old=steady(500, 0))
    assert links(planned(market)) == {"New": ["Old"]}
    result = forecast(planned(market, Replaces="none"), YEAR)
    assert ahead(result, "Old") == pytest.approx(np.full(12, 500), rel=0.1)


@pytest.mark.parametrize("cells", [{}, {"Similar to": "G3"}])
def test_a_first_sale_moves_the_forecast_at_once(cells):
    market, totals = generations(61), []
    for factor in (0.4, 2.5):
        sales = market.sales.copy()
        sales[60, 4] *= factor
        launched = with_rows(replace(market, sales=sales), products=[{"Product": "G5"} | cells])
        totals.append(ahead(forecast(launched, YEAR), "G5").sum())
    assert totals[1] > 1.4 * totals[0]


def test_the_json_tells_patterns_and_successions_as_used():
    told = json.loads(json.dumps(forecast_json(forecast(planned(monthly(Old=steady(500, 0))), YEAR))))
    assert told["products"] == [
        {"product": "Old", "pattern": "being replaced", "replaces": [], "found": False},
        {"product": "New", "pattern": "planned", "replaces": ["Old"], "found": True},
    ]


def test_it_leans_on_repeating_where_generations_repeat_to_the_unit():
    market = generations(90, noise=0, gap=12)
    spiky = replace(market, sales=market.sales / 1.2 ** np.arange(len(market.names)))
    result = forecast(spiky, Settings(fit_until=market.timeline.label(77), horizon=12))
    assert "leaning" in codes(result)
    assert result.holdout_accuracy.r2 > 0.99


def test_chance_makes_no_handovers_among_many_uneven_products():
    rng = np.random.default_rng(0)
    launches, ends = rng.integers(-40, 47, 200), rng.integers(10, 150, 200)
    sales = rng.lognormal(4, 1, 200) * rng.lognormal(0, 0.5, (48, 200)) * (MONTHS[:, None] < launches.clip(0) + ends)
    sales[MONTHS[:, None] < launches] = np.nan
    assert links(monthly(**{f"{number}x": column for number, column in enumerate(sales.T)})) == {}
