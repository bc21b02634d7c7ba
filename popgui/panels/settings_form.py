"""The fitting panel's fields, made from the declaration of the settings."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QPushButton, QToolButton, QWidget

from engine.errors import InputError
from engine.estimators.registry import ESTIMATORS
from engine.forecasting import default_horizon, fit_window, options_that_apply, with_model
from engine.lifecycle.curves import SHAPES
from engine.models.registry import MODELS
from engine.notes import counted
from engine.settings import CHOICE, LIMITS, NAMES, OPTIONS, SWITCH, Settings
from engine.settings_text import read_setting, setting_text
from popgui.dialogs.checklist import pick
from popgui.dialogs.parameters import ParametersDialog
from popgui.document import Document
from popgui.widgets import Choice, button, column, entry, holder, label, tell, tip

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
            choice = Choice(
                option.label, {key: own.label for key, own in MODELS.items()} if name == "model" else option.choices
            )
            choice.activated.connect(lambda: self.set(name, choice.value))
            return choice
        if option.kind == SWITCH:
            switch = QCheckBox(option.label)
            switch.clicked.connect(partial(self.set, name))
            return switch
        if option.kind in (NAMES, LIMITS):
            return button("", self._choose_curves if option.kind == NAMES else self._choose_limits)
        field = entry(option.label, placeholder=option.blank)
        field.editingFinished.connect(lambda: self.set(name, field.text(), typed=True))
        return field

    def set(self, name: str, value: Any, typed: bool = False) -> None:
        self._errors.pop(name, None)
        try:
            value = read_setting(name, value) if typed else value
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
        for name, field in self.fields.items():
            value = getattr(settings, name)
            self._forms[name not in _ALWAYS_SHOWN].setRowVisible(field, name in applying)
            if name in self._errors and (name not in applying or value != getattr(self._shown, name)):
                del self._errors[name]
                self._complain()
            if isinstance(field, Choice):
                if name == "estimator":
                    field.offer({key: ESTIMATORS[key].label for key in model.estimators})
                field.value = value
            elif isinstance(field, QCheckBox):
                field.setChecked(value)
            elif isinstance(field, QPushButton):
                field.setText(
                    f"{counted(len(value), 'curve')}…"
                    if name == "curves"
                    else f"{len(value)} set…"
                    if value
                    else "Fix or bound…"
                )
            elif (
                isinstance(field, QLineEdit)
                and name not in self._errors
                and (value != getattr(self._shown, name) or not field.hasFocus())
            ):
                field.setText(setting_text(name, value))
        self._shown = settings
        self._show_defaults()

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
                "fit_until": f"{timeline.label(market.periods - 1)} (last)",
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

    def _choose_curves(self) -> None:
        offered = {name: shape.label for name, shape in SHAPES.items()}
        hint = "The first five are Intel's. The Life cycle tab can rank all ten on your products."
        if chosen := pick(self, "Curves to Combine", hint, offered, self._settings.curves):
            self.set("curves", tuple(chosen))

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
