"""The Items tab: every product in one list, over a chart of the selected one."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QLayout, QWidget

from engine.core.arrays import Array
from engine.core.errors import PopGUIError
from engine.core.notes import counted
from engine.planning.result import Scope
from engine.planning.scoping import available, through
from engine.reports.items import ALL, Items, items_of
from engine.reports.outlook import headline, on_the_budget
from engine.reports.sales_charts import line_chart
from popgui.plots.chart_view import ChartView
from popgui.tables.listing_view import ListingView
from popgui.views.base import View, has_many_products
from popgui.views.page_ids import PageId
from popgui.widgets.controls import STRETCH, Choice, button, column, entry, label, one_over_the_other, row, unbroken

_WIDEST_COLUMNS = 230, 125


class ItemsView(View):
    def build(self) -> QLayout:
        self.items: Items | None = None
        self.listing, self.chart = ListingView(widest=_WIDEST_COLUMNS), ChartView()
        self.headline = label(role="strong")
        self.search = entry("Filter by name", placeholder="Filter by name", width=170)
        self.kind, self.ended, self.count = Choice("Show"), QCheckBox(), label(role="muted", wrap=False)
        self.search.setClearButtonEnabled(True)
        self.listing.choose_by_rows()
        self._listed: tuple = ()
        for signal in (self.search.textChanged, self.kind.activated, self.ended.toggled):
            signal.connect(self._filter)
        self.listing.arranged.connect(lambda _: self.listing.table.selectRow(0))
        self.listing.table.selectionModel().currentRowChanged.connect(self._show_item)
        self.listing.table.activated.connect(lambda _: self.open(PageId.FORECAST))
        buttons = [
            button("Open Its Forecast", lambda: self.open(PageId.FORECAST), "Or double-click it."),
            button("Open in the Worksheet", lambda: self.open(PageId.WORKSHEET)),
        ]
        splitter = one_over_the_other(self.listing, self.chart, (2000, 1000))
        controls = row(self.search, self.kind, self.ended, self.count, STRETCH, *buttons)
        return column(self.headline, controls, splitter, grow=splitter)

    @property
    def main_grid(self) -> QWidget:
        return self.listing.table

    @property
    def _scope(self) -> Scope:
        """With one product chosen, the list has its family."""
        scope, forecast = self.document.scope, self.document.forecast
        return available(replace(scope, product=None), forecast.market) if forecast else scope

    def depends_on(self) -> tuple:
        project = self.document.project
        return (
            *super().depends_on(),
            self.document.scope,
            project.reviewed,
            project.budget,
            *self.forecaster.findings.depends_on,
        )

    def draw(self) -> None:
        """It does not wait for the plan, which only the headline needs."""
        whole, findings, seen = self.document.forecast, self.forecaster.findings, self.forecaster.viewpoint.seen
        if whole is None:
            self.show_no_forecast()
            return
        sentences = [headline(*seen), on_the_budget(seen[0], self.document.project.budget)] if seen else []
        self.headline.setText(unbroken(" ".join(sentences).strip()))
        state = whole, self._scope, self.document.project.reviewed, *findings.depends_on
        if self.items and state == self._listed:
            self._select_the_scope()
            return
        try:
            forecast, find = through(whole, self._scope), findings.finder()
        except PopGUIError as error:
            self.show_empty(str(error))
            return
        takes_long = has_many_products(forecast) or not findings.are_known
        self.when_made(lambda: items_of(forecast, find()), partial(self._show_items, state), takes_long)

    def _show_items(self, state: tuple, items: Items) -> None:
        self.items, self._listed = items, state
        self.kind.offer({kind: kind for kind, kept in items.kinds.items() if kind == ALL or kept.any()})
        self.ended.setText(f"With {items.ended:,} ended")
        self.ended.setVisible(items.ended > 0)
        self.listing.show_listing(items.listing, self._kept())
        self._select_the_scope()

    def _select_the_scope(self) -> None:
        if self.items and self.document.scope.product:
            names = [item.product for item in self.items.products]
            self.listing.select_row(
                names.index(self.document.scope.product) if self.document.scope.product in names else 0
            )

    def _kept(self) -> Array:
        assert self.items
        kept = self.items.rows_with(self.kind.value, self.search.text(), self.ended.isChecked())
        self.count.setText(counted(len(kept), "product"))
        self.chart.setVisible(len(kept) > 0)
        return kept

    def _filter(self) -> None:
        if self.items:
            self.listing.show_only(self._kept())

    def _chosen(self) -> Scope | None:
        if self.items is None or self.listing.current_row < 0:
            return None
        item = self.items.products[self.listing.current_row]
        return replace(self._scope, family=item.family, product=item.product, group=None)

    def _show_item(self) -> None:
        whole, project = self.document.forecast, self.document.project
        if whole and (scope := self._chosen()) and scope.product in whole.market.index_of:
            chart = line_chart(through(whole, scope), None, project.versions, project.budget)
            self.chart.show_chart(replace(chart, caption="", marks=(), y_label="Revenue" if scope.revenue else "Sales"))

    def open(self, page_id: PageId) -> None:
        if scope := self._chosen():
            self.document.look_at(scope)
            self.leads_to.emit(page_id, "")
