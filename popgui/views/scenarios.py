"""Named what-if scenarios, compared with the base forecast."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QLayout, QListWidget, QSizePolicy

from engine.core.errors import InputError
from engine.planning.plan.parts import Plan
from engine.planning.result import Forecast
from engine.planning.scenarios.changes import Change, Scenario
from engine.planning.scenarios.outcomes import can_answer, run_scenario
from engine.reports.base import Report
from engine.reports.scenarios import scenario_report, side_by_side
from popgui.dialogs.change import ChangeDialog
from popgui.views.base import ReportView, ResultView
from popgui.widgets.controls import STRETCH, Choice, button, captioned, column, row
from popgui.widgets.form_dialog import ask_name

_INVITATION = (
    "What if a launch slips, a product is added, or the competitor jumps ahead?\n"
    "A scenario shows the effect beside the base forecast."
)


class ScenariosView(ResultView):
    def build(self) -> QLayout:
        self.report, self.which, self.changes = ReportView(), Choice("Scenario"), QListWidget()
        self.changes.setAccessibleName("Changes in this scenario")
        self.changes.setFixedHeight(3 * self.fontMetrics().height() + 12)
        self.changes.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.changes.itemActivated.connect(lambda: self.edit_change())
        self.which.activated.connect(self.redraw)
        self.together = QCheckBox("Side by side")
        self.together.toggled.connect(self.redraw)
        managing = [button("New…", self.new_scenario), button("Rename…", self.rename), button("Delete", self.delete)]
        editing = [
            button("Add Change…", self.add_change),
            button("Edit…", self.edit_change),
            button("Remove", self.remove_change),
        ]
        controls = column(row(*captioned(self.which), *managing, STRETCH), row(self.together, STRETCH, *editing))
        return column(row(controls, self.changes, grow=self.changes), self.report, grow=self.report)

    def depends_on(self) -> tuple:
        return *super().depends_on(), self.document.project.scenarios

    @property
    def scenario(self) -> Scenario:
        return self.document.project.scenarios[self.which.value]

    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        whole = self.document.forecast
        assert whole
        if not can_answer(whole):
            self.show_empty("Preparing the saved forecast for scenarios…")
            self.forecaster.prepare_for_scenarios()
            return
        self.which.offer(dict(enumerate(scenario.name for scenario in self.document.project.scenarios)))
        if not self.document.project.scenarios:
            self.show_empty(_INVITATION, "New Scenario…", self.new_scenario)
            return
        self.changes.clear()
        self.changes.addItems([str(change) for change in self.scenario.changes])
        self.changes.setCurrentRow(self.changes.count() - 1)
        try:
            if self.together.isChecked():
                outcomes = [run_scenario(whole, scenario) for scenario in self.document.project.scenarios]
                self.report.show_report(side_by_side(whole, outcomes, forecast.scope))
                return
            report = scenario_report(whole, run_scenario(whole, self.scenario), forecast.scope)
            totals = replace(report.listings[0], title="By product", remark="")  # The controls above name the changes.
            self.report.show_report(replace(report, listings=(totals, *report.listings[1:])))
        except InputError as error:
            self.report.show_report(Report("", summary=f"A scenario no longer fits the forecast. {error}"))

    def new_scenario(self) -> None:
        if change := self._asked(()):
            scenarios = self.document.project.scenarios
            self.document.edit("New Scenario", scenarios=(*scenarios, Scenario(str(change), (change,))))
            self.which.value = len(scenarios)
            self.redraw()

    def rename(self) -> None:
        if name := ask_name(self, "Rename Scenario", self.scenario.name):
            self._replace("Rename Scenario", replace(self.scenario, name=name))

    def delete(self) -> None:
        self._replace("Delete Scenario")

    def add_change(self) -> None:
        if change := self._asked(self.scenario.changes):
            self._replace("Add Change", replace(self.scenario, changes=(*self.scenario.changes, change)))

    def edit_change(self) -> None:
        at, changes = self.changes.currentRow(), self.scenario.changes
        if at >= 0 and (change := self._asked(changes[:at], changes[at])):
            name = str(change) if self.scenario.name == str(changes[at]) else self.scenario.name
            self._replace("Edit Change", Scenario(name, (*changes[:at], change, *changes[at + 1 :])))

    def remove_change(self) -> None:
        at, changes = self.changes.currentRow(), self.scenario.changes
        if at >= 0:
            self._replace("Remove Change", replace(self.scenario, changes=changes[:at] + changes[at + 1 :]))

    def _asked(self, earlier: tuple[Change, ...], change: Change | None = None) -> Change | None:
        assert self.document.forecast
        dialog = ChangeDialog(self, self.document.forecast, earlier, change, self.document.scope)
        return dialog.change if dialog.exec() else None

    def _replace(self, text: str, *new: Scenario) -> None:
        at, scenarios = self.which.value, self.document.project.scenarios
        self.document.edit(text, scenarios=(*scenarios[:at], *new, *scenarios[at + 1 :]))
