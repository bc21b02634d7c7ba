"""Mark events, from a cell or from a point of a chart."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from engine.core.adjustments import INCOMPLETE, PROMOTION, REAL, STOCK_OUT, Event, Item
from engine.core.errors import InputError
from engine.core.market import Market
from engine.planning.history.marking import with_event, without_mark
from engine.tables.items import ItemNames
from engine.tables.registry import Tables
from engine.tables.text.period_columns import locate
from popgui.dialogs.event import EventDialog
from popgui.state.document import Document
from popgui.state.forecaster import Forecaster
from popgui.widgets.controls import tell


class Marker:
    """Each mark can be undone, and renews the forecast if there is one."""

    def __init__(self, parent: QWidget, document: Document, forecaster: Forecaster) -> None:
        self._parent, self._document, self._forecaster = parent, document, forecaster

    def ask(self, item: Item, first: str, last: str = "", kind: str = "") -> None:
        """Periods go by their labels, since the sales may have been edited since the forecast."""
        if event := self._event(item, first, last, kind):
            assert self._document.checked_market
            dialog = EventDialog(self._parent, self._document.project.tables, self._document.checked_market, event)
            if dialog.exec():
                self._edit(dialog.tables)

    def ask_by_name(self, name: str, first: str, last: str = "") -> None:
        """For what is in view, unless the name is that of an item."""
        market, scope = self._document.checked_market, self._document.scope
        named = ItemNames.of(market).item(name) if market else None
        self.ask(replace(named, region=scope.region) if named else scope.item, first, last)

    def mark_as_real(self, item: Item, first: str, last: str) -> None:
        self._apply(with_event, self._event(item, first, last, REAL))

    def mark_as_complete(self, item: Item, first: str, last: str) -> None:
        self._apply(without_mark, self._event(item, first, last, INCOMPLETE))

    def _apply(self, change: Callable[[Tables, Market, Event], Tables], event: Event | None) -> None:
        if event:
            assert self._document.checked_market
            self._edit(change(self._document.project.tables, self._document.checked_market, event))

    def _event(self, item: Item, first: str, last: str, kind: str) -> Event | None:
        market = self._document.checked_market
        if market is None:
            self._forecaster.blocked.emit()
            return None
        try:
            start, end = (locate(market.timeline, label) for label in (first, last or first))
        except InputError as error:
            tell(self._parent, str(error))
            return None
        return Event(item, start, end, kind or (PROMOTION if start >= market.periods else STOCK_OUT))

    def _edit(self, tables: Tables) -> None:
        self._document.edit("Mark an Event", tables=tables)
        self._forecaster.renew()
