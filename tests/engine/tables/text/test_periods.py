"""Periods and dates as people write them."""

from datetime import date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError, Question
from engine.tables.text.numbers import looks_numeric
from engine.tables.text.period_columns import locate, read_series
from engine.tables.text.periods import read_period


@given(st.text(max_size=12) | st.text("0123456789QWFY/-., e%()", max_size=12))
def test_any_text_is_told_from_a_number_and_a_period_without_a_crash(text):
    assert isinstance(looks_numeric(text), bool)
    period = read_period(text)
    assert period is None or isinstance(period.label, str)


SERIES = [
    (["1", "2"], "3"), (["Week 9", "Week 10"], "Week 11"), ([2019.0, 2020.0], "2021"), (["2019*", "2020 (est.)"], "2021"),
    (["2016 год", "2017 год"], "2018 год"), (["FY19", "FY20"], "FY21"), (["2010/11", "2011/12", "2012/13"], "2013/14"),
    (["Q3/99", "Q4/99"], "Q1/00"), (["Q3 2021", "Q4 2021¹"], "Q1 2022"), (["3Q21", "4Q21"], "1Q22"),
    (["2021Q3", "2021Q4"], "2022Q1"), (["FY2006 Q3", "FY2006 Q4"], "FY2007 Q1"), (["Q3 FY06", "Q4 FY06"], "Q1 FY07"),
    (["q3'21", "q4'21"], "q1'22"), (["3rd quarter 2021", "4th quarter 2021"], "2022 Q1"), (["H1 2020", "H2 2020"], "H1 2021"),
    (["Nov-21", "Dec-21"], "Jan-22"), (["May 2021", "June 2021"], "July 2021"), (["Okt 2021", "Nov 2021"], "Dec 2021"),
    (["2021-11", "2021-12"], "2022-01"), (["11/2021", "12/2021"], "01/2022"), (["2021M11", "2021M12"], "2022M01"),
    ([202111.0, 202112.0], "2022-01"), (["2020-W51", "2020-W52"], "2020-W53"), (["2021-W51", "2021-W52"], "2022-W01"),
    ([202051.0, 202052.0, 202053.0], "2021-W01"), ([44197.0, 44228.0, 44256.0], "2021-04"), ([20210104.0, 20210111.0], "2021-01-18"),
    ([date(2021, 1, 31), datetime(2021, 2, 28, 9), date(2021, 3, 31)], "2021-04"), (["3 Apr 2021", "10 Apr 2021"], "2021-04-17"),
    (["Apr 3, 2021", "Apr 4, 2021"], "2021-04-05"), (["2021-01-01T00:00:00Z", "2022-01-01 00:00"], "2023"),
    (["24/03/2021", "31/03/2021", "07/04/2021"], "2021-04-14"), (["03/24/21", "03/31/21", "04/07/21"], "2021-04-14"),
    (["01.02.2021", "01.03.2021"], "2021-04"), (["2018-12-29", "2019-03-30", "2019-06-29", "2019-09-28"], "2019 Q4"),
    (["Q4/58", "Q1/59", "Q2/59", "Q3/59", "Q4/59", "Q1/60"], "Q2/60"), ([1990.0, 1995.0, 2000.0], "2005"),
]  # fmt: skip


@pytest.mark.parametrize(("cells", "following"), SERIES)
def test_labels_continue_into_the_forecast(cells, following):
    series = read_series(cells)
    assert series.indexes == tuple(range(len(cells)))
    assert series.timeline.label(len(cells)) == following


@given(st.sampled_from(SERIES), st.permutations(range(6)), st.integers(0, 5))
def test_labels_read_back_in_any_order(example, order, start):
    timeline = read_series(example[0]).timeline
    again = read_series([timeline.label(start + index) for index in order])
    assert again.indexes == tuple(order)
    assert [locate(timeline, again.timeline.label(index)) for index in range(6)] == list(range(start, start + 6))


@given(
    st.dates(date(1990, 1, 1), date(2040, 1, 1)),
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d %b %Y"]),
)
def test_weekly_dates_are_read_in_any_spelling(start, spelling):
    days = [start + timedelta(7 * week) for week in range(10)]
    series = read_series([day.strftime(spelling) for day in days])
    assert [series.timeline.label(index) for index in series.indexes] == [day.isoformat() for day in days]


def test_dates_that_read_both_ways_are_asked_about():
    cells = ["01/03/2021", "01/04/2021", "01/05/2021"]
    with pytest.raises(Question) as asked:
        read_series(cells)
    assert (asked.value.choice, set(asked.value.answers)) == ("dates", {"dmy", "mdy"})
    assert [read_series(cells, order=order).timeline.label(3) for order in ("dmy", "mdy")] == ["2021-06", "2021-01-06"]


def test_a_launch_can_be_written_in_another_unit():
    quarters = read_series(["2021 Q1", "2021 Q2"]).timeline
    assert [locate(quarters, cell) for cell in ("Q3/22", "2022-08-15", "Aug 2022", 2023.0, 44788.0)] == [6, 6, 6, 8, 6]
    for cell in ("soon", "7", "2021-W54"):
        with pytest.raises(InputError, match="not a period"):
            locate(quarters, cell)
