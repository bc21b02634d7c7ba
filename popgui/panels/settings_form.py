"""The fitting panel's fields, made from the declaration of the settings."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QPushButton, QToolButton, QWidget

from engine.core.errors import InputError
from engine.core.notes import counted
from engine.core.options import CHOICE, LIMITS, NAMES, SWITCH, Option
from engine.estimation.registry import ESTIMATORS
from engine.models.registry import MODELS
from engine.planning.history.window import default_horizon, fit_window
from engine.planning.settings import OPTIONS, Settings, options_that_apply, with_model
from engine.planning.settings_text import read_setting, setting_text
from engine.tables.text.numbers import for_editing
from popgui.dialogs.checklist import pick
from popgui.dialogs.parameters import ParametersDialog
from popgui.state.document import Document
from popgui.widgets.controls import Choice, button, column, decimal_mark_here, entry, holder, label, tell, tip

_ALWAYS_SHOWN = ("model", "estimator", "fit_from", "fit_until", "horizon")


class SettingsForm(QWidget):
    """`complaint` gives what is wrong with a field, and is empty once all is well again."""

    complaint = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._shown = document, Settings()
        self._errors: dict[str, str] = {}
        self.fields = {name: self._field(name) for name in OPTIONS}
        self._description, self._forms = label(role="muted"), (QFormLayout(), QFormLayout())
        for name, field in self.fields.items():
            option, form = OPTIONS[name], self._forms[name not in _ALWAYS_SHOWN]
            field.setAccessibleName(option.label)
            field.setToolTip(tip(option.help))
            if isinstance(field, Choice):
                field.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
                field.setMaximumWidth(1000)
            if option.kind == SWITCH or name == "model":
                form.addRow(field)
            else:
                form.addRow(option.label, field)
                form.labelForField(field).setToolTip(tip(option.help))
        self._forms[0].insertRow(1, self._description)
        self._forms[1].setContentsMargins(0, 0, 0, 0)
        for form in self._forms:
            form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.more, expert = QToolButton(autoRaise=True), holder(self._forms[1])
        self.more.setCheckable(True)
        self.more.setText("More options")
        self.more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.more.setArrowType(Qt.ArrowType.RightArrow)
        self.more.toggled.connect(expert.setVisible)
        self.more.toggled.connect(
            lambda on: self.more.setArrowType(Qt.ArrowType.DownArrow if on else Qt.ArrowType.RightArrow)
        )
        self.setLayout(column(self._forms[0], self.more, expert))
        expert.hide()
        document.opened.connect(self._forget_errors)
        document.changed.connect(self.refresh)

    @property
    def _settings(self) -> Settings:
        return self._document.project.settings

    def _field(self, name: str) -> QWidget:
        option = OPTIONS[name]
        if option.kind == CHOICE:
            choice = Choice(option.label, self._choices(name, option))
            choice.activated.connect(lambda: self.set(name, choice.value))
            return choice
        if option.kind == SWITCH:
            switch = QCheckBox(option.label)
            switch.clicked.connect(partial(self.set, name))
            return switch
        if option.kind in (NAMES, LIMITS):
            return button("", partial(self._choose_names, name) if option.kind == NAMES else self._choose_limits)
        field = entry(option.label, placeholder=option.blank)
        field.editingFinished.connect(lambda: self.set(name, field.text(), typed=True))
        return field

    def set(self, name: str, value: Any, typed: bool = False) -> None:
        self._errors.pop(name, None)
        try:
            value = read_setting(name, value, decimal_mark_here()) if typed else value
            if name == "model":
                settings = with_model(self._settings, value)
            else:  # The classic and linked forms have different parameters.
                renamed = name == "form" and value != self._settings.form
                settings = replace(replace(self._settings, limits=()) if renamed else self._settings, **{name: value})
            if name.startswith("fit_") and value and self._document.market:
                fit_window(self._document.market, settings)
            self._document.edit(OPTIONS[name].label, settings=settings)
        except InputError as error:
            self._errors[name] = str(error)
        self._complain()

    def refresh(self) -> None:
        settings, model = self._settings, MODELS[self._settings.model]
        applying = options_that_apply(settings)
        self._description.setText(model.description)
        self._forms[0].setRowVisible(
            self._description, self._document.forecast is None or bool(self._document.outdated_by)
        )
        for name, field in self.fields.items():
            changed = getattr(settings, name) != getattr(self._shown, name)
            self._forms[name not in _ALWAYS_SHOWN].setRowVisible(field, name in applying)
            if name in self._errors and (changed or name not in applying):
                del self._errors[name]
                self._complain()
            being_typed = isinstance(field, QLineEdit) and field.hasFocus() and not changed
            if name not in self._errors and not being_typed:
                self._show_value(name, applying.get(name, OPTIONS[name]))
        self._shown = settings
        self._show_defaults()

    def _show_value(self, name: str, option: Option) -> None:
        field, value = self.fields[name], getattr(self._settings, name)
        if isinstance(field, Choice):
            field.offer(self._choices(name, option))
            field.value = value
        elif isinstance(field, QCheckBox):
            field.setChecked(value)
        elif isinstance(field, QLineEdit):
            field.setText(for_editing(value) if isinstance(value, float) else setting_text(name, value))
        elif isinstance(field, QPushButton) and option.kind == NAMES:
            field.setText(f"{len(value)} of {len(option.choices)}…")
        elif isinstance(field, QPushButton):
            field.setText(f"{len(value)} set…" if value else "Fix or bound…")

    def _choices(self, name: str, option: Option) -> Mapping[str, str]:
        if name == "model":
            return {key: model.label for key, model in MODELS.items()}
        if name == "estimator":
            return {key: ESTIMATORS[key].label for key in MODELS[self._settings.model].estimators}
        return option.choices

    def _show_defaults(self) -> None:
        """What a blank field comes to on these data."""
        market = self._document.market
        if market and market.periods:
            try:
                horizon = default_horizon(market, fit_window(market, self._settings)[1])
            except InputError:
                return
            timeline = market.timeline
            defaults = {
                "fit_from": f"{timeline.label(0)} (first)",
                "fit_until": f"{timeline.label(market.complete_periods - 1)} (last)",
            }
            for name, text in (defaults | {"horizon": counted(horizon, timeline.noun)}).items():
                self.fields[name].setProperty("placeholderText", text)

    def _complain(self) -> None:
        self.complaint.emit(next(iter(self._errors.values()), ""))

    def _forget_errors(self) -> None:
        self._errors.clear()
        self._complain()
        for name in _ALWAYS_SHOWN[2:]:
            self.fields[name].setProperty("placeholderText", OPTIONS[name].blank)

    def _choose_names(self, name: str) -> None:
        option = OPTIONS[name]
        if chosen := pick(self, option.label, option.help, option.choices, getattr(self._settings, name)):
            self.set(name, tuple(chosen))

    def _choose_limits(self) -> None:
        market, listing = self._document.market, MODELS[self._settings.model].parameters
        if market is None or listing is None:
            tell(self, "Mend the marked cells under Data first.")
            return
        try:
            known = market.until(fit_window(market, self._settings)[1])
            dialog = ParametersDialog(self, listing(known, replace(self._settings, limits=())), self._settings.limits)
        except InputError as error:
            tell(self, str(error))
            return
        if dialog.exec():
            self.set("limits", dialog.limits)
