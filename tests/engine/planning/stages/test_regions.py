"""Each region's share of the forecast."""

import numpy as np
import pytest

import engine
from engine import Settings
from engine.core.market import Market
from engine.core.products import Product
from tests.engine.planning.companies import small_company


def in_two_regions(east_share, planned=()):
    timeline, months = small_company(0).timeline, len(east_share)
    regional = np.full((months, 1 + len(planned), 2), np.nan)
    regional[:, 0] = 1000 * np.column_stack([east_share, 1 - east_share])
    products = (Product("A", 0), *planned)
    market = Market(timeline, products, regional.sum(axis=2), regions=("East", "West"), regional_sales=regional)
    return engine.forecast(market, Settings(horizon=12)).regions.shares[months:, :, 0]


def test_a_regions_share_follows_its_recent_course():
    rising = in_two_regions(np.linspace(0.2, 0.5, 20))[:, 0]
    assert 0.5 < rising[0] < rising[-1] < 0.5 + 12 * 0.3 / 19
    assert in_two_regions(np.append(np.full(8, 0.2), np.full(14, 0.6)))[0, 0] == pytest.approx(0.6, abs=0.05)


def test_a_region_keeps_its_own_season_and_a_planned_product_starts_from_the_mix():
    december = np.arange(48) % 12 == 11
    shares = in_two_regions(0.3 + 0.3 * december[:36], [Product("B", 38)])
    assert shares[:, 0] == pytest.approx(0.3 + 0.3 * december[36:], abs=0.03)
    assert shares[:, 1] == pytest.approx(shares[:, 0])
