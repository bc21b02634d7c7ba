"""The Plan tab's roadmap. Each edit sets Launch, End or Replaces in Products, and renews the forecast."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QCheckBox, QLayout

from engine.core.errors import InputError
from engine.planning.result import Scope
from engine.reports.roadmap import Bar, Roadmap, bar_sentence, roadmap_of
from engine.tables.registry import Tables
from engine.tables.text.period_columns import locate, locate_span
from engine.workflow.roadmap_edits import with_life, with_succession
from popgui.actions.grouping import Grouper
from popgui.dialogs.products import plan_product
from popgui.plots.roadmap_canvas import RoadmapCanvas
from popgui.views.base import View
from popgui.widgets.controls import STRETCH, button, captioned, column, entry, label, row, tell

_HINT = (
    "Drag an end of a bar to set the launch or the end. Drag a bar onto its successor to link the two, and again to "
    "part them. Dotted arrows were found from the sales."
)


class RoadmapView(View):
    def build(self) -> QLayout:
        self.canvas, self.ended, self.sentence = RoadmapCanvas(), QCheckBox(), label(role="strong")
        self.launch, self.end = entry("Launch", width=110), entry("End", placeholder="None", width=110)
        self._grouper = Grouper(self, self.document, self.forecaster)
        self._scope: Scope | None = None
        self.canvas.selected.connect(self._show_selected)
        self.canvas.moved.connect(self.set_life)
        self.canvas.linked.connect(self.link)
        self.ended.toggled.connect(self.redraw)
        for field in (self.launch, self.end):
            field.editingFinished.connect(self._take_fields)
        replaces = button(
            "Replaces…", lambda: self._grouper.choose_replaced([self.bar.product]), "Choose what it takes over from."
        )
        planned = button("Plan a Product…", self.plan_product, "Add a product that has not launched yet.")
        controls = row(*captioned(self.launch), *captioned(self.end), replaces, STRETCH, self.ended, planned)
        return column(self.sentence, controls, self.canvas, label(_HINT, "muted"), grow=self.canvas)

    def depends_on(self) -> tuple:
        return self.document.market, self.document.forecast, self.document.scope

    @property
    def bar(self) -> Bar:
        return self.canvas.bars[self.canvas.row]

    def draw(self) -> None:
        market, scope = self.document.market, self.document.scope
        if market is None or not market.names:
            self.show_empty("Mend the marked cells under Data first.")
            return
        chosen = self.bar.product if self.canvas.bars and scope == self._scope else scope.product
        make = partial(roadmap_of, market, self.document.forecast, scope, self.ended.isChecked())
        self._scope = scope
        self.when_made(make, partial(self._show_roadmap, chosen), takes_long=scope.family is None)

    def _show_roadmap(self, chosen: str | None, roadmap: Roadmap) -> None:
        self.ended.setText(f"With {roadmap.hidden:,} more that ended")
        self.ended.setVisible(roadmap.hidden > 0)
        self.canvas.show_roadmap(roadmap, chosen)
        if not roadmap.bars and roadmap.hidden:
            self.ended.setChecked(True)
        elif not roadmap.bars:
            text = "Nothing here replaces another, is planned, or has an End.\nChoose a family to see its products."
            self.show_empty(text, "Plan a Product…", self.plan_product)

    def _show_selected(self) -> None:
        if (roadmap := self.canvas.roadmap) and roadmap.bars:
            bar, label_of = self.bar, roadmap.timeline.label
            self.sentence.setText(bar_sentence(bar, roadmap))
            self.launch.setText(label_of(bar.launch))
            self.end.setText(label_of(bar.end) if bar.end is not None and bar.is_end_given else "")
            self.end.setPlaceholderText("None" if bar.end is None else label_of(bar.end))

    def _take_fields(self) -> None:
        if self.canvas.roadmap and (self.launch.isModified() or self.end.isModified()):
            timeline, launch, end = self.canvas.roadmap.timeline, self.launch.text(), self.end.text().strip()
            self._show_selected()
            try:
                life = locate(timeline, launch), locate_span(timeline, end)[1] if end else None
            except InputError as error:
                tell(self, str(error))
            else:
                self.set_life(self.bar.product, *life, is_end_meant=True)

    def set_life(self, product: str, launch: int, end: int | None, is_end_meant: bool = False) -> None:
        """An end that was only found from the sales is not written down, unless it is meant."""
        if market := self.document.checked_market:
            is_as_found = end == self.bar.end and not self.bar.is_end_given and not is_end_meant
            self._edit(
                "Change the Roadmap",
                partial(with_life, market=market, product=product, launch=launch, end=None if is_as_found else end),
            )

    def link(self, old: str, new: str) -> None:
        if roadmap := self.canvas.roadmap:
            self._edit("Change Replaces", partial(with_succession, roadmap=roadmap, old=old, new=new))

    def _edit(self, text: str, change: Callable[[Tables], Tables]) -> None:
        try:
            self.document.edit(text, tables=change(self.document.project.tables))
        except InputError as error:
            tell(self, str(error))
        else:
            self.forecaster.renew()

    def plan_product(self) -> None:
        if plan_product(self, self.document):
            self.forecaster.renew()
