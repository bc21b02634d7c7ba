"""The light and dark looks."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from engine.reports.base import INK

CHOICES = {"system": "Follow the System", "light": "Light", "dark": "Dark"}


@dataclass(frozen=True)
class Colours:
    window: str
    base: str
    stripe: str
    locked: str
    line: str
    edge: str
    text: str
    muted: str
    accent: str
    link: str
    notice: str
    warning: str
    bad: str
    bad_text: str


LIGHT = Colours(
    window="#F3F4F6",
    base="#FFFFFF",
    stripe="#F7F8FA",
    locked="#F3F4F6",
    line="#D9DCE1",
    edge="#B4B9C0",
    text="#1D2127",
    muted="#5C6470",
    accent="#0B68B0",
    link="#0B68B0",
    notice="#FFF3CF",
    warning="#D99A00",
    bad="#FFDAD6",
    bad_text="#B3261E",
)
DARK = Colours(
    window="#22252A",
    base="#191B1F",
    stripe="#1F2226",
    locked="#2D3138",
    line="#3C4149",
    edge="#5A616B",
    text="#E6E8EB",
    muted="#A3AAB5",
    accent="#2F7FC4",
    link="#7DB8EC",
    notice="#4A3E1A",
    warning="#D9A62E",
    bad="#612723",
    bad_text="#FFB4AB",
)

_STYLE = """
QLabel[role="muted"] {{ color: {muted}; }}
QLabel[role="error"] {{ color: {bad_text}; }}
QLabel[role="heading"] {{ font-size: 12pt; font-weight: 600; }}
QLabel[role="title"] {{ font-size: 24pt; font-weight: 600; }}
QLabel[role="strong"] {{ font-weight: 600; }}
QFrame[role="notice"] {{ background: {notice}; border-radius: 4px; }}
QFrame[role="warning"] {{ border: none; border-left: 3px solid {warning}; }}
QFrame[role="remark"] {{ border: none; border-left: 3px solid {line}; }}
QToolButton[role="link"] {{ border: none; color: {link}; padding: 0 2px; }}
QToolButton[role="link"]:hover, QToolButton[role="link"]:focus {{ background: {line}; }}
QPushButton[role="primary"] {{
    background: {accent}; color: white; font-weight: 600;
    border: 2px solid {accent}; border-radius: 4px; padding: 4px 16px;
}}
QPushButton[role="primary"]:hover, QPushButton[role="primary"]:focus {{ border-color: {text}; }}
QPushButton[role="primary"]:disabled {{ background: {line}; border-color: {line}; color: {muted}; }}
QPushButton[role="card"] {{ background: {base}; border: 1px solid {line}; border-radius: 6px; }}
QPushButton[role="card"]:hover, QPushButton[role="card"]:focus {{ border: 2px solid {accent}; }}
QLineEdit {{ background: {base}; border: 1px solid {edge}; border-radius: 2px; padding: 2px; }}
QLineEdit:focus {{ border-color: {accent}; }}
QTableView QLineEdit {{ padding: 0; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QTabWidget::pane {{ border: none; border-top: 1px solid {line}; }}
QTabBar::tab {{ padding: 5px 12px; color: {muted}; border: none; border-bottom: 2px solid transparent; }}
QTabWidget[role="main"] > QTabBar::tab {{ padding: 9px 14px; font-weight: 600; }}
QTableView[role="listing"]::item {{ padding: 0 5px; }}
QTabBar::tab:hover {{ color: {text}; }}
QTabBar::tab:selected {{ color: {text}; border-bottom-color: {accent}; }}
QTabBar::tab:selected:focus {{ background: {line}; }}
QTableView {{ border: 1px solid {line}; gridline-color: {line}; }}
QListView::indicator:unchecked, QCheckBox::indicator:unchecked {{
    background: {base}; border: 1px solid {edge}; border-radius: 2px;
}}
QTreeView::item {{ padding: 2px 0; }}
QHeaderView::section {{
    background: {window}; color: {text}; padding: 3px 7px;
    border: none; border-right: 1px solid {line}; border-bottom: 1px solid {line};
}}
QTableCornerButton::section {{ background: {window}; border: none; }}
QToolTip {{ background: {base}; color: {text}; border: 1px solid {line}; padding: 4px; }}
"""


_APPLIED = [LIGHT]


def current() -> Colours:
    return _APPLIED[0]


def apply(choice: str) -> None:
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    colours = DARK if choice == "dark" or (choice != "light" and system_is_dark) else LIGHT
    application = QApplication.instance()
    style = _STYLE.format(**vars(colours))
    if not isinstance(application, QApplication) or application.styleSheet() == style:
        return
    _APPLIED[0], role = colours, QPalette.ColorRole
    palette = QPalette(QColor(colours.line if colours is DARK else colours.base), QColor(colours.window))
    for shade, roles in {
        colours.base: (role.Base, role.ToolTipBase),
        colours.stripe: (role.AlternateBase,),
        colours.text: (role.Text, role.WindowText, role.ButtonText, role.ToolTipText),
        colours.muted: (role.PlaceholderText,),
        colours.accent: (role.Highlight, role.Link, role.Accent),
    }.items():
        for each in roles:
            palette.setColor(each, QColor(shade))
    palette.setColor(role.HighlightedText, QColor("white"))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(colours.muted))
    application.setStyleSheet("")
    application.setStyle("Fusion")
    application.setPalette(palette)
    application.setStyleSheet(style)


def shade_of(colour: str) -> QColor:
    """A chart's colour, as it must be to show on this background."""
    return QColor(current().text if colour == INK and current() is DARK else colour)
