"""The papers' simulation studies, against their published figures."""

import numpy as np
import pytest
from scipy.optimize import least_squares

from engine.analysis.starting_values import from_one_start, starting_values
from engine.analysis.studies.genetic_study import PEAK_CASES, genetic_study
from engine.analysis.studies.population_study import population_study
from engine.core.progress import SILENT
from engine.reports.studies import genetic_study_report, population_study_report
from tests.markets import bass, reference_market


@pytest.fixture(scope="module")
def tables():
    return {table.title: table for table in population_study_report(population_study(runs=4)).listings}


def test_the_2013_studys_errors_are_within_a_fifth_of_the_published_table_2(tables):
    assert [row[1] for row in tables["Table 2"].rows] == pytest.approx([0.0030, 0.0054, 0.0102], rel=0.2)


def test_populations_are_recovered_as_published_only_when_weighted_by_size(tables):
    _, plain, weighted = tables["Figure 2b"].rows[0]
    assert weighted == pytest.approx(0.035, abs=0.02)
    assert weighted < plain < 0.2


def test_the_2004_study_recovers_the_clean_steep_series(monkeypatch):
    monkeypatch.setattr("engine.analysis.studies.genetic_study.VARIANCES", (0.06, 0.24))
    study = genetic_study(runs=1, repeats=1)
    estimates, _, starts, readings = genetic_study_report(study).listings
    as_written, bounded, quieter, _ = study.estimates
    assert bounded[:, :, 1:, 2].max() <= 200 < as_written[:, :, 1:, 2].max()
    assert np.median(abs(quieter[:, :, 1, 2] - 100)) < np.median(abs(as_written[:, :, 1, 2] - 100))
    assert len(readings.rows) == 3 + 4 * 3
    assert len(estimates.rows) == 3 * 2
    assert (estimates.rows[4][4], estimates.rows[4][-1]) == pytest.approx((100, 100), rel=0.25)
    assert [row[2] for row in starts.rows] == [4500, 1053, 1053]


def test_least_squares_from_one_start_agrees_with_scipy():
    sales, start = bass(0.02, 0.4, 5000, 18) * np.random.default_rng(0).normal(1, 0.2, 18), np.array([0.03, 0.38, 4000])
    theirs = least_squares(lambda vector: bass(*vector, 18) - sales, start, x_scale=start, ftol=1e-14).x
    assert from_one_start(sales, start) == pytest.approx(theirs, rel=1e-3)


def test_the_genetic_start_leads_to_the_published_air_conditioner_of_table_4():
    case, sales = PEAK_CASES[1], reference_market("single/room-air-conditioners").sales[:8, 0]
    found = starting_values(sales, case.p_starts, case.m_starts, 0, SILENT)
    assert found.finished == pytest.approx(case.estimates, rel=0.05)
