"""The Supply tab: what to order, transitions, shared resources, and a replay of the orders."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLayout, QWidget

from engine.analysis.order_replay import replay_orders
from engine.core.errors import InputError, PopGUIError
from engine.core.market import Market
from engine.core.notes import about_supply
from engine.planning.result import Scope
from engine.planning.scenarios.changes import Scenario
from engine.planning.settings import Settings
from engine.reports.base import Report
from engine.reports.supply.orders import notes_on, orders_headline, stock_listing, stocks_in
from engine.reports.supply.replay import order_replay_report
from engine.reports.supply.resources import resource_report
from engine.reports.supply.stock import stock_report
from engine.reports.supply.transitions import transition_report
from engine.supply.plan import SupplyPlan
from engine.supply.stocks import Stock
from engine.supply.transitions import pairs_in, transition_of
from engine.workflow.ordering import common_lead_time, supply_plan_of, with_common_lead_time, with_rows_to_fill
from popgui.tables.listing_view import ListingView
from popgui.tables.remarks import RemarkList
from popgui.views.analysis import AnalysisView, Job
from popgui.views.base import ReportView, View
from popgui.views.page_ids import PageId
from popgui.views.service_level import ServiceLevel
from popgui.widgets.controls import (
    STRETCH,
    Choice,
    button,
    captioned,
    column,
    entry,
    label,
    number_in,
    one_over_the_other,
    row,
    tell,
    tip,
    unbroken,
)

_FOR_ALL = "For the products that have none of their own in the Supply table."


class SupplyView(View):
    """A page that shows the supply plan of the forecast, or of one of its scenarios."""

    asks_for_stock = Signal()
    asks_for_export = Signal(object)

    def draw_plan(self, plan: SupplyPlan, stocks: list[Stock]) -> None:
        """`stocks` are those of the scope."""
        raise NotImplementedError

    @property
    def scope(self) -> Scope:
        return self.document.scope

    def scenario_controls(self) -> list[QWidget]:
        self.scenario = Choice("Scenario", explanation="Scenarios are made under Plan.")
        self.scenario.setMaximumWidth(190)
        self.scenario.activated.connect(lambda: self._choose_scenario(self.scenario.value))
        self._scenario_controls = captioned(self.scenario)
        return self._scenario_controls

    @property
    def chosen_scenario(self) -> Scenario | None:
        scenarios = self.document.project.scenarios
        return next((scenario for scenario in scenarios if scenario.name == self.document.supply_scenario), None)

    def depends_on(self) -> tuple:
        project = self.document.project
        chosen = self.document.scope, self.document.supply_scenario
        return *self.forecaster.findings.supplies.depends_on, *chosen, project.scenarios, project.reviewed

    def draw(self) -> None:
        project, scope, supplies = self.document.project, self.scope, self.forecaster.findings.supplies
        if not (project.tables.has_supply or (project.result and project.result.tables.has_supply)):
            self.show_empty(about_supply.INVITATION, "Import Stock…", self.asks_for_stock.emit)
            self.offer_also("Type It In", self.type_stock)
            return
        if not (project.result and project.result.tables.has_supply):
            self.show_empty("Orders need a forecast of the data as they are now.", "Forecast", self.forecaster.start)
            return
        self.scenario.offer({"": "None", **{scenario.name: scenario.name for scenario in project.scenarios}})
        self.scenario.value = self.document.supply_scenario
        for control in self._scenario_controls:
            control.setVisible(bool(project.scenarios))
        scenario = self.chosen_scenario
        planner = partial(supply_plan_of, project, scenario) if scenario else supplies.planner()

        def make() -> tuple[SupplyPlan, list[Stock]] | str:
            try:
                plan = planner()
            except PopGUIError as error:
                return str(error)
            assert plan
            return plan, stocks_in(plan, scope)

        self.when_made(make, self._show_made)

    def _show_made(self, made: tuple[SupplyPlan, list[Stock]] | str) -> None:
        if not isinstance(made, str):
            self.draw_plan(*made)
        else:
            self.show_nothing(made)

    def show_nothing(self, text: str, action: str = "", run: Callable[[], object] = bool) -> None:
        """The list of scenarios goes with the content, so there must be another way back."""
        self.show_empty(text, action, run)
        if self.chosen_scenario:
            self.offer_also("Leave the Scenario", lambda: self._choose_scenario(""))

    def _choose_scenario(self, name: str) -> None:
        self.document.supply_scenario = name
        self.redraw()

    def type_stock(self) -> None:
        if market := self.document.checked_market:
            self.document.edit("List the Products", tables=with_rows_to_fill(self.document.project.tables, market))
        self.leads_to_table.emit("supply")


class OrdersView(SupplyView):
    def build(self) -> QLayout:
        self.plan: SupplyPlan | None = None
        self.stocks: list[Stock] = []
        self._looked_at = Scope()
        self.headline, self.remarks = label(role="strong"), RemarkList(self.document)
        self.listing, self.report = ListingView(widest=(200, 260)), ReportView(side_by_side=True, summary_role="")
        self.listing.choose_by_rows()
        self.listing.arranged.connect(self.listing.select_row)
        self.listing.table.selectionModel().currentRowChanged.connect(self._show_stock)
        self.level, self.lead_time = ServiceLevel(self.document, _FOR_ALL), entry("Lead time", width=40)
        self.lead_time.setToolTip(tip(_FOR_ALL))
        self.lead_time.editingFinished.connect(self._take_lead_time)
        self._lead_time_caption = label(wrap=False)
        self._lead_time_caption.setBuddy(self.lead_time)
        self.report.share_height(2, 3)
        controls = row(
            self._lead_time_caption,
            self.lead_time,
            *captioned(self.level),
            *self.scenario_controls(),
            STRETCH,
            button("Edit Stock", lambda: self.leads_to_table.emit("supply"), "Open the Supply table."),
            button("Import Stock…", self.asks_for_stock.emit, "A file of stock or of open orders."),
            button("Export Orders…", lambda: self.asks_for_export.emit(self.chosen_scenario), "A file for your ERP."),
        )
        splitter = one_over_the_other(self.listing, self.report, (900, 1100))
        return column(controls, self.headline, self.remarks, splitter, grow=splitter)

    @property
    def main_grid(self) -> QWidget:
        return self.listing.table

    @property
    def scope(self) -> Scope:
        """With one product chosen, the list has its family."""
        return replace(self.document.scope, product=None)

    def draw_plan(self, plan: SupplyPlan, stocks: list[Stock]) -> None:
        if not stocks:
            self.show_nothing("No stock is given for this.", "Type It In", self.type_stock)
            return
        chosen = self.stocks[self.listing.current_row].product if self.listing.current_row >= 0 else ""
        if self._looked_at != self.document.scope:
            self._looked_at, chosen = self.document.scope, self.document.scope.product or ""
        self.plan, self.stocks, names = plan, stocks, [stock.product for stock in stocks]
        self.level.follow()
        self._show_lead_time()
        self._lead_time_caption.setText(f"Usual lead time, in {plan.demand.forecast.market.timeline.noun}s")
        self.headline.setText(unbroken(orders_headline(plan, stocks, self.scope.family or self.scope.group)))
        self.remarks.show_notes(notes_on(plan, stocks))
        self.listing.table.clearSelection()
        self.listing.show_listing(stock_listing(plan, stocks))
        self.listing.select_row(names.index(chosen) if chosen in names else 0)

    def _show_stock(self) -> None:
        if self.plan and self.listing.current_row >= 0:
            self.report.show_report(stock_report(self.plan, self.stocks[self.listing.current_row]))

    def _show_lead_time(self) -> None:
        lead_time = common_lead_time(self.document.project.tables)
        self.lead_time.setText("" if lead_time is None else f"{lead_time:g}")

    def _take_lead_time(self) -> None:
        if not self.lead_time.isModified():
            return
        self.lead_time.setModified(False)
        text, project = self.lead_time.text().strip(), self.document.project
        try:
            lead_time = number_in(text, "Lead time") if text else None
            self.document.edit("Lead Time", tables=with_common_lead_time(project, lead_time))
        except InputError as error:
            self._show_lead_time()
            tell(self, str(error))


class _OneOfSeveral(SupplyView):
    """A list chooses which report is shown."""

    noun = ""

    def build(self) -> QLayout:
        self.which, self.report = Choice(self.noun), ReportView()
        self._makers: dict[str, Callable[[], Report]] = {}
        self.which.activated.connect(self._show_report)
        return column(row(*captioned(self.which), *self.scenario_controls(), STRETCH), self.report, grow=self.report)

    def offer(self, makers: dict[str, Callable[[], Report]]) -> None:
        self._makers = makers
        self.which.offer({title: title for title in makers})
        self._show_report()

    def _show_report(self, *_: Any) -> None:
        self.when_made(self._makers[self.which.value], self.report.show_report)


class TransitionsView(_OneOfSeveral):
    noun = "Transition"

    def draw_plan(self, plan: SupplyPlan, stocks: list[Stock]) -> None:
        def report(old: Stock, new: Stock) -> Report:
            return transition_report(plan, transition_of(plan, old, new))

        pairs = [pair for pair in pairs_in(plan) if not set(stocks).isdisjoint(pair)]
        if pairs:
            self.offer({f"{old.product} to {new.product}": partial(report, old, new) for old, new in pairs})
        else:
            self.show_nothing(
                "No transition is under way here.\n"
                "One appears when a product has a planned successor, or has an End and a successor on sale.",
                "Open the Roadmap",
                lambda: self.leads_to.emit(PageId.ROADMAP, ""),
            )


class ResourcesView(_OneOfSeveral):
    noun = "Resource"

    def draw_plan(self, plan: SupplyPlan, stocks: list[Stock]) -> None:
        if plan.resources:
            self.offer({load.resource: partial(resource_report, plan, load) for load in plan.resources})
        else:
            self.show_nothing(
                "Do several products share a line, a machine or a supplier?\n"
                "Name it under Resource in the Supply table, and give its capacity in the Resources table.",
                "Open the Supply Table",
                lambda: self.leads_to_table.emit("supply"),
            )


class OrderReplayView(AnalysisView):
    key, action = "order_replay", "Replay"
    invitation = (
        "How would these orders have done?\n"
        "Replay orders through your recent sales with only what was known then, beside the textbook rule."
    )

    def controls(self) -> Sequence[Sequence[QWidget]]:
        self.lead_time = entry("Lead time", "2", width=40)
        self.lead_time.setToolTip(tip(f"In periods. {_FOR_ALL}"))
        self._lead_time_controls = captioned(self.lead_time)
        return [self._lead_time_controls]

    def offer(self, market: Market) -> None:
        for control in self._lead_time_controls:
            control.setVisible(common_lead_time(self.document.project.tables) is None)

    def job(self, market: Market, settings: Settings) -> Job:
        level, product = self.document.project.service_level, self.document.scope.product
        lead_time = round(number_in(self.lead_time.text(), "Lead time"))
        return lambda progress: order_replay_report(
            replay_orders(market, settings, level, lead_time, product, progress)
        )
