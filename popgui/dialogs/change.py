"""One change of a scenario."""

from PySide6.QtWidgets import QWidget

from engine.planning.result import Forecast, Scope
from engine.planning.scenarios.changes import KINDS, Change, Scenario
from engine.planning.scenarios.outcomes import run_scenario
from engine.tables.naming import NO_FAMILY
from engine.tables.text.numbers import for_editing
from popgui.widgets.controls import Choice, entry, number_in
from popgui.widgets.form_dialog import FormDialog

# For each kind: what it does, and the labels of its period and its percentage, where it has them.
_FIELDS = {
    "add": ("A new product, and what it takes from the others.", "Launch", "Gain on the one before (%)"),
    "launch": ("A planned product launches earlier or later.", "New launch", ""),
    "end": ("A product is sold for longer, or is withdrawn sooner.", "Last period on sale", ""),
    "performance": ("A product turns out stronger or weaker.", "", "Change (%)"),
    "price": ("A product costs more or less.", "From", "Change (%)"),
    "competitor": ("The competitor's products get stronger.", "From", "Jump (%)"),
    "growth": ("The whole market grows faster or slower than forecast.", "From", "Extra growth a year (%)"),
}
_OF_A_FAMILY = ("add", "competitor", "growth")


class ChangeDialog(FormDialog):
    """`earlier` are the scenario's changes before this one. It starts from the family and product of the `scope`."""

    def __init__(
        self, parent: QWidget, forecast: Forecast, earlier: tuple[Change, ...], change: Change | None, scope: Scope
    ) -> None:
        super().__init__(parent, "What If…")
        self._forecast, self._earlier, self._scope = forecast, earlier, scope
        self.kind, self.family, self.product = Choice("What if we", KINDS), Choice("Family"), Choice("Product")
        self.name, self.period, self.percent = entry("Name", "New product"), entry("Period"), entry("Percent")
        self.add(self.kind, self.family, self.product, self.name, self.period, self.percent)
        self.change = change or Change("launch" if forecast.market.launches[-1] >= forecast.cutoff else "add")
        self.kind.value = self.change.kind
        self._show_kind()
        if change:
            self.product.value, self.family.value = change.product, change.family
            self.name.setText(change.product)
            self.period.setText(change.period)
            self.percent.setText(for_editing(change.percent))
        self.kind.activated.connect(self._show_kind)
        self.product.activated.connect(self._suggest)

    def _show_kind(self) -> None:
        kind, market = self.kind.value, self._forecast.known
        hint, period, percent = _FIELDS[kind]
        if kind == "growth" and not market.timeline.per_year:
            percent = "Extra growth a period (%)"
        self.hint.setText(hint)
        ahead = ~market.has_sold if kind == "launch" else market.ends >= market.periods
        names = [name for name, listed in zip(market.names, ahead, strict=True) if listed]
        self.product.offer({name: name for name in [*names, *(c.product for c in self._earlier if c.kind == "add")]})
        self.form.setRowVisible(self.product, kind in ("launch", "end", "performance", "price"))
        self.product.value = self._scope.product or next(
            (name for name in names if market.family_of(name) == self._scope.family), None
        )
        families = {name: name for name in self._forecast.families if name}
        unnamed = NO_FAMILY * ("" in self._forecast.families) if kind == "add" else "All families"
        self.family.offer({"": unnamed} | families if unnamed else families)
        self.family.value = self._scope.family
        self.form.setRowVisible(self.family, len(self._forecast.fits) > 1 and kind in _OF_A_FAMILY)
        self.form.setRowVisible(self.name, kind == "add")
        for field, text in ((self.period, period), (self.percent, percent)):
            self.form.setRowVisible(field, bool(text))
            self.form.labelForField(field).setProperty("text", text)
            field.setAccessibleName(text)
        self.percent.setPlaceholderText("Blank: the usual step" if kind == "add" else "Such as 20 or -10")
        self._suggest()
        self.adjustSize()

    def _suggest(self) -> None:
        market, start = self._forecast.known, self._forecast.cutoff
        if self.kind.value == "launch" and self.product.value in market.names:
            launch = market.products[market.names.index(self.product.value)].launch
            start = max(launch, start) + max(round((market.timeline.per_year or 0) / 4), 1)
            self.hint.setText(f"{self.product.value} is planned for {market.timeline.named(launch)}.")
        elif self.kind.value == "end" and self.product.value in market.names:
            end = market.products[market.names.index(self.product.value)].end
            start = self._forecast.periods - 1 if end is None else max(end, start)
            ending = "has no End" if end is None else f"is to end in {market.timeline.named(end)}"
            self.hint.setText(f"{self.product.value} {ending}.")
        self.period.setText(market.timeline.label(start))

    def take(self) -> None:
        kind, typed = self.kind.value, self.percent.text().strip().rstrip("% ")
        _, period, percent = _FIELDS[kind]
        named = self.name.text().strip() if kind == "add" else self.product.value or ""
        self.change = Change(
            kind,
            "" if kind in ("competitor", "growth") else named,
            self.period.text().strip() if period else "",
            number_in(typed, "The change") if percent and typed else None,
            self.family.value if len(self._forecast.fits) > 1 and kind in _OF_A_FAMILY else "",
        )
        run_scenario(self._forecast, Scenario("", (*self._earlier, self.change)))
