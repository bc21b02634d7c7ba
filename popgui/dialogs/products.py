"""Guided edits of the Products table: plan a product; choose what it replaces, follows or takes its season from."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from engine.core.errors import InputError
from engine.core.name_order import natural_order
from engine.core.notes import listed
from engine.core.products import NO_SEASON
from engine.models.lifecycle.model import has_own_curve, suggested_analogues
from engine.planning.families import family_label
from engine.planning.price_paths import launch_price
from engine.reports.patterns import profiles
from engine.tables.cells import Cell, joined_list, name_key
from engine.tables.inputs.products import REPLACES_NOTHING
from engine.tables.naming import NO_FAMILY
from engine.tables.text.numbers import for_editing
from engine.tables.text.period_columns import locate
from engine.tables.validation import check
from popgui.dialogs.checklist import Checklist, ChecklistDialog
from popgui.state.document import Document
from popgui.widgets.controls import Choice, entry, number_in, tell, tip
from popgui.widgets.form_dialog import FormDialog

_REPLACES = {None: "As found from the sales and the launches", REPLACES_NOTHING: "Nothing"}
_TICKED = "ticked"


def _number(field: QLineEdit) -> float | None:
    return number_in(field.text(), field.accessibleName()) if field.text().strip() else None


def _set_cells(document: Document, text: str, products: Sequence[str], cells: dict[str, Cell]) -> None:
    tables = document.project.tables
    for column, value in cells.items():
        tables = tables.with_named_cells("products", column, dict.fromkeys(products, value))
    if problems := check(tables)[1]:
        raise InputError(problems[0].reason)
    document.edit(text, tables=tables.with_products_listed())


class PlannedProductDialog(FormDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        hint = "It takes over from what it replaces, and launches like the rest of its family or like those you tick."
        super().__init__(parent, "Plan a Product", hint)
        assert document.checked_market
        self._document, self._market = document, document.checked_market
        timeline = self._market.timeline
        self.name = entry("Name")
        self.family = Choice("Family", {name: family_label(name) for name in self._market.columns_of})
        self.family.setEditable(True)
        self.family.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.family.setToolTip(tip("Its set of like products. Type a name to begin a new family."))
        self.family.value = document.scope.family
        self.replaces = Choice("Replaces", explanation="Its predecessor, whose sales it takes over.")
        self.launch = entry("Launch", timeline.label(self._market.periods + round(min(timeline.per_year or 4, 53))))
        self.price, self.performance = entry("Price"), entry("Performance")
        self.volume = entry("Lifetime volume", placeholder="Optional: the units you expect it to sell")
        self.similar = Checklist("Similar to", most_rows=5)
        self.add(
            self.name, self.family, self.replaces, self.launch, self.price, self.performance, self.volume, self.similar
        )
        self.family.currentTextChanged.connect(self._follow_family)
        self._follow_family()

    @property
    def _family(self) -> str:
        typed = self.family.currentText().strip()
        known = {name_key(family_label(name)): name for name in self._market.columns_of}
        return known.get(name_key(typed), "" if name_key(typed) == name_key(NO_FAMILY) else typed)

    def _follow_family(self) -> None:
        """The family's own products come first, the newest on top."""
        market, family = self._market, self._family
        members = market.columns_of[family].tolist() if family in market.columns_of else []
        newest = market.products[members[-1]] if members else None
        price, performance = (launch_price(market, members[-1]), newest.performance) if newest else (None, None)
        for field, value in ((self.price, price), (self.performance, performance)):
            field.setPlaceholderText(f"Optional; {value:,g} for {newest.name}" if newest and value else "Optional")
        order = dict.fromkeys([*members[::-1], *range(len(market.names) - 1, -1, -1)])
        names = [market.names[index] for index in order if market.has_sales[index]]
        self.similar.offer({name: name for name in names}, self.similar.chosen)
        selling = [market.names[index] for index in order if market.ends[index] >= market.periods]
        self.replaces.offer(_REPLACES | {name: name for name in selling})

    def take(self) -> None:
        name, market = self.name.text().strip(), self._market
        if not name or name_key(name) in map(name_key, market.names):
            raise InputError("Give the product a name of its own.")
        launch = locate(market.timeline, self.launch.text())
        if launch < market.periods:
            first = market.timeline.named(market.periods)
            raise InputError(f"The launch must come after the last sales, in {first} or later.")
        if self._family not in market.columns_of and not self.similar.chosen and self.replaces.value in _REPLACES:
            raise InputError("The first product of a family has no earlier ones to follow. Tick some similar ones.")
        cells: dict[str, Cell] = {
            "Family": self._family or None,
            "Launch": market.timeline.label(launch),
            "Replaces": self.replaces.value
            and (self.replaces.value if self.replaces.value in _REPLACES else joined_list([self.replaces.value])),
            "Similar to": joined_list(self.similar.chosen),
            **{field.accessibleName(): _number(field) for field in (self.price, self.performance, self.volume)},
        }
        _set_cells(self._document, "Plan a Product", [name], cells)


class AnaloguesDialog(ChecklistDialog):
    def __init__(self, parent: QWidget, document: Document, product: str) -> None:
        market = document.checked_market
        assert market
        index = market.names.index(product)
        offered = {
            name: name for other, name in enumerate(market.names) if other != index and has_own_curve(market, other)
        }
        family = market.family(market.products[index].family)
        chosen = market.products[index].similar_to or suggested_analogues(family, family.names.index(product))
        super().__init__(
            parent, "Similar Products", f"{product} will follow the mean life cycle of these.", offered, chosen
        )
        self._document, self._product = document, product
        self.volume = entry(
            "Lifetime volume",
            for_editing(market.products[index].lifetime_volume),
            "Blank: from indicators, or like theirs",
        )
        self.add(self.volume)

    def take(self) -> None:
        cells: dict[str, Cell] = {"Similar to": joined_list(self.chosen), "Lifetime volume": _number(self.volume)}
        _set_cells(self._document, "Similar Products", [self._product], cells)


class ReplacesDialog(FormDialog):
    def __init__(self, parent: QWidget, document: Document, product: str) -> None:
        used = profiles(document.forecast) if document.forecast else ()
        found = next((profile.replaces for profile in used if profile.product == product and profile.found), ())
        hint = f"{product} takes over the sales of what it replaces." + (f" Found: {listed(found)}." if found else "")
        super().__init__(parent, "What It Replaces", hint)
        market = document.checked_market
        assert market
        self._document, self._product = document, product
        given = market.products[market.index_of[product]]
        self.source = Choice("Replaces", _REPLACES | {_TICKED: "The products ticked below"})
        self.source.value = _TICKED if given.replaces else None if given.replaces is None else REPLACES_NOTHING
        relatives_first = sorted(
            market.products, key=lambda other: (other.family != given.family, natural_order(other.name))
        )
        self.products = Checklist("Products", most_rows=8)
        self.products.offer(
            {other.name: other.name for other in relatives_first if other is not given}, given.replaces or ()
        )
        self.products.itemChanged.connect(lambda: setattr(self.source, "value", _TICKED))
        self.add(self.source, self.products)

    def take(self) -> None:
        is_ticked = self.source.value == _TICKED
        if is_ticked and not self.products.chosen:
            raise InputError("Tick at least one.")
        cell = joined_list(self.products.chosen) if is_ticked else self.source.value
        _set_cells(self._document, "Change Replaces", [self._product], {"Replaces": cell})


class SeasonDialog(FormDialog):
    def __init__(self, parent: QWidget, document: Document, products: Sequence[str]) -> None:
        super().__init__(parent, "Season", f"For {listed(products, most=3)}, under the recommended forecast.")
        market = document.checked_market
        assert market
        self._document, self._products = document, products
        families = {
            name: f"That of the family {name}" for name in market.columns_of if name and name not in market.index_of
        }
        others = {name: f"That of {name}" for name in sorted(market.names, key=natural_order) if [name] != products}
        self.season = Choice("Season", {"": "Learned from the sales", NO_SEASON: "None"} | families | others)
        self.season.value = market.products[market.index_of[products[0]]].season
        self.add(self.season)

    def take(self) -> None:
        _set_cells(self._document, "Change Season", self._products, {"Season": self.season.value or None})


def plan_product(parent: QWidget, document: Document) -> bool:
    if document.checked_market is None:
        tell(parent, f"Mend this first. {document.problems[0]}")
        return False
    return bool(PlannedProductDialog(parent, document).exec())


def choose_analogues(parent: QWidget, document: Document, product: str) -> bool:
    if document.checked_market is None or product not in document.checked_market.names:
        tell(parent, "The data have changed. Forecast again first.")
        return False
    return bool(AnaloguesDialog(parent, document, product).exec())
