"""What needs the planner's attention, and in which order."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from engine import forecast
from engine.analysis import attention
from engine.analysis.attention import Refresh, needs_attention
from engine.analysis.refresh_findings import changes_in_sales
from engine.core.adjustments import PERCENT, Override
from engine.planning.overrides.editing import with_new_overrides
from engine.planning.versions import version_of
from engine.workflow.review import findings_of, with_done
from tests import planner
from tests.markets import monthly, with_rows, write_xlsx


def test_needs_attention_names_each_kind_and_ranks_by_stake():
    steady = np.round(1000 * np.random.default_rng(1).lognormal(0, 0.02, 27))
    apart = [{"Product": name, "Family": name} for name in ("Spike", "Step", "Restated", "Gone", "New")]
    old = with_rows(monthly(**dict.fromkeys(("Spike", "Step", "Restated", "Gone"), steady[:24])), products=apart[:4])
    at = np.arange(27)
    new = monthly(
        Spike=np.where(at == 26, 9000, steady),
        Step=np.where(at >= 24, 1.5, 1) * steady,
        Restated=steady + 70 * (at == 20),
        New=np.where(at == 26, 40, np.nan),
    )
    new = with_rows(new, products=[*apart[:3], apart[4], {"Product": "Late", "Family": "Step", "Launch": "2022-02"}])
    refresh = Refresh(tuple(changes_in_sales(old, new)), version_of(forecast(old), "", ""))
    findings = needs_attention(forecast(new), [], refresh)
    stakes = {(finding.kind, finding.item.product): finding.stake for finding in findings}
    assert list(stakes.values()) == sorted(stakes.values(), reverse=True)
    assert {(attention.OUTSIDE_BAND, "Step"), (attention.MISSED_LAUNCH, "Late")} <= set(stakes)
    assert stakes[attention.ODD_PERIOD, "Spike"] == pytest.approx(8000, rel=0.01)
    assert stakes[attention.RESTATED, "Restated"] == 70
    assert stakes[attention.NEW, "New"] == pytest.approx(12 * 40, rel=0.3), "the year that is made of its one sale"
    assert stakes[attention.VANISHED, "Gone"] == steady[12:24].sum()
    assert stakes.get((attention.OUTSIDE_BAND, "Spike"), 0) < 1000, "the odd period is not listed twice"
    assert needs_attention(forecast(new), [], refresh, findings[0].keys) == findings[1:]
    without_late = with_rows(monthly(Step=new.sales[:, new.index_of["Step"]]))
    assert attention.REVISION in {finding.kind for finding in needs_attention(forecast(without_late), [], refresh)}


def test_an_override_whose_baseline_has_moved_is_named_until_it_is_done(tmp_path):
    first = write_xlsx(tmp_path / "a.xlsx", Sales=planner.sales_sheet(12, Hub=100, Lock=500))
    project = planner.forecasted(planner.start(first))
    june = Override(project.result.forecast.market.item_of(0), 17, 17, PERCENT, 50, "Tender")
    project = replace(project, tables=with_new_overrides(project.tables, project.result.forecast, [june], "Planning"))

    def moved(project, months):
        sales = planner.sales_sheet(months, Hub=100, Lock=500)
        for row in sales[13:]:
            row[1] = 200
        project = planner.forecasted(planner.refresh(project, write_xlsx(tmp_path / "a.xlsx", Sales=sales)))
        return project, [finding for finding in findings_of(project) if finding.kind == attention.MOVED_BASELINE]

    project, (finding,) = moved(project, 15)
    assert f"by Planning on {date.today()}, the baseline was 111. It is now 200." in finding.text
    assert moved(with_done(project, finding.keys), 16)[1] == []
