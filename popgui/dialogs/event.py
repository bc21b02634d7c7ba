"""Mark some periods of an item: a promotion, a stock-out, a correction and so on."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from engine.core.adjustments import CORRECTION, EVENT_KINDS, PROMOTION, Event, Item
from engine.core.market import Market
from engine.planning.history.marking import with_event
from engine.tables.items import groups_shown, item_label
from engine.tables.registry import Tables
from engine.tables.text.period_columns import locate_span
from popgui.widgets.controls import Choice, entry, number_in
from popgui.widgets.form_dialog import FormDialog

# The label and the placeholder of the value, for the kinds that have one.
_VALUES = {PROMOTION: ("Uplift (%)", "If still to come. Blank: like earlier ones"), CORRECTION: ("Right figure", "")}


class EventDialog(FormDialog):
    """It starts from the `suggested` event. Once accepted, `tables` holds the new one."""

    def __init__(self, parent: QWidget, tables: Tables, market: Market, suggested: Event) -> None:
        super().__init__(parent, "Mark an Event")
        self.tables, self._before, self._market = tables, tables, market
        item, label = replace(suggested.item, region=None), market.timeline.label
        every_family = [Item(name) for name in market.columns_of] if len(market.columns_of) > 1 else []
        family = Item(item.family if every_family else None)
        families = every_family if family == Item() else [family]
        groups = [
            Item(group=name)
            for name in groups_shown(market)
            if family == Item() or market.holds(Item(group=name), family)
        ]
        items = [Item(), *groups, *families, *map(market.item_of, market.columns_in(family).tolist())]
        self.kind = Choice(
            "What happens" if suggested.first >= market.periods else "What happened",
            {kind: kind.capitalize() for kind in EVENT_KINDS},
        )
        self.item = Choice("Product", {item: item_label(item) for item in items})
        self.region = Choice("Region", {None: "All regions"} | {name: name for name in market.regions})
        self.first, self.last = entry("From", label(suggested.first)), entry("Until", label(suggested.last))
        self.value, self.note = entry("Value"), entry("Note")
        self.kind.value, self.item.value, self.region.value = suggested.kind, item, suggested.item.region
        self.add(self.kind, self.item, self.region, self.first, self.last, self.value, self.note)
        self.form.setRowVisible(self.region, bool(market.regions))
        self.kind.activated.connect(self._show_kind)
        self._show_kind()

    def _show_kind(self) -> None:
        text, placeholder = _VALUES.get(self.kind.value, ("", ""))
        self.hint.setText(EVENT_KINDS[self.kind.value])
        self.form.setRowVisible(self.value, bool(text))
        self.form.labelForField(self.value).setProperty("text", text)
        self.value.setAccessibleName(text)
        self.value.setPlaceholderText(placeholder)
        self.adjustSize()

    def take(self) -> None:
        first, _ = locate_span(self._market.timeline, self.first.text().strip())
        _, last = locate_span(self._market.timeline, self.last.text().strip() or self.first.text())
        typed = self.value.text().strip().rstrip("% ") * (self.kind.value in _VALUES)
        value = number_in(typed, self.value.accessibleName()) if typed else None
        item = replace(self.item.value, region=self.region.value)
        event = Event(item, first, last, self.kind.value, value, self.note.text().strip())
        self.tables = with_event(self._before, self._market, event)
