import pytest

from engine.analysis.studies.genetic_study import genetic_study
from engine.analysis.studies.population_study import population_study
from engine.reports.studies import genetic_study_report, population_study_report


def test_the_2013_study_reproduces_table_2():
    tables = {table.title: table for table in population_study_report(population_study(runs=3)).listings}
    assert list(tables) == [f"Table {number}" for number in range(1, 6)]
    assert [row[1] for row in tables["Table 2"].rows] == pytest.approx([0.0025, 0.0050, 0.0098], rel=0.15)


def test_the_2004_study_recovers_the_clean_steep_series():
    rows = genetic_study_report(genetic_study(runs=1)).listings[0].rows
    assert len(rows) == 15
    assert (rows[10][4], rows[10][-1]) == pytest.approx((100, 100), rel=0.25)
