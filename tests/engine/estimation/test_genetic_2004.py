"""The operators and the protocol of the 2004 paper's genetic algorithm."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Progress, Settings, forecast
from engine.core import parallel
from engine.estimation import evolution, genetic_2004
from engine.estimation.genetic_2004 import BITS, crossed, generations, mutated, selected
from engine.reports.forecast import method
from tests.markets import bass, estimates, one_product

MARKET = one_product(bass(0.02, 0.4, 5000, 18))
SETTINGS = Settings(model="bass", estimator="genetic-2004")
MANY, ALL_ONES = 4000, 2**BITS - 1


def as_text(strings):
    return ["".join(f"{gene:0{BITS}b}" for gene in member) for member in strings.T]


def test_the_fitter_are_selected_more_often():
    ranks = np.arange(MANY)
    assert selected(ranks[None], ranks, np.random.default_rng(0)).mean() == pytest.approx(MANY / 3, rel=0.05)


def test_four_pairs_in_five_swap_their_tails_at_one_point():
    parents = np.hstack([np.zeros((3, MANY), dtype=int), np.full((3, MANY), ALL_ONES)])
    children = crossed(parents, np.random.default_rng(0))
    assert (children[:, :MANY] ^ children[:, MANY:] == ALL_ONES).all()
    texts = as_text(children[:, :MANY])
    assert all(text[0] == "0" and "10" not in text for text in texts)
    assert np.mean(["1" in text for text in texts]) == pytest.approx(0.8, abs=0.02)


def test_one_string_in_four_has_a_bit_flipped():
    flips = [text.count("1") for text in as_text(mutated(np.zeros((3, MANY), dtype=int), np.random.default_rng(0)))]
    assert (max(flips), np.mean(flips)) == pytest.approx((1, 0.25), abs=0.02)


def test_parents_are_discarded_so_that_the_best_can_be_lost():
    search = generations(3, lambda members: ((members - 0.3) ** 2).sum(axis=0), np.random.default_rng(0))
    assert np.diff([next(search)[1].min() for _ in range(40)]).max() > 0


def test_it_recovers_the_bass_model():
    assert estimates(forecast(MARKET, SETTINGS)) == pytest.approx({"p": 0.02, "q": 0.4, "m": 5000}, rel=0.03)


def test_the_papers_protocol_runs_it_and_reports_the_median(monkeypatch):
    assert (evolution.POPULATION, evolution.CROSSOVER, evolution.MUTATION) == (200, 0.8, 0.25)
    paper = genetic_2004.PROTOCOLS["paper"]
    assert (paper.patience, paper.change, paper.repeats) == (10_000, 0.001, 1000)
    monkeypatch.setitem(genetic_2004.PROTOCOLS, "paper", replace(paper, patience=5))
    result = forecast(MARKET, replace(SETTINGS, estimator="genetic", protocol="paper", repeats=5))
    assert all(coefficient.estimate == np.median(coefficient.repeats) for coefficient in result.fit.coefficients)
    assert method(result) == "Bass, by genetic algorithm of 2004"


@pytest.mark.parametrize("estimator", ["genetic", "genetic-2004"])
def test_progress_moves_with_the_repeats(estimator, monkeypatch):
    monkeypatch.setattr(parallel, "CORES", 1)
    seen = []
    forecast(MARKET, replace(SETTINGS, estimator=estimator, repeats=6), Progress(lambda done, _: seen.append(done)))
    assert np.diff([0, *sorted(seen), 1]).max() < 0.4
