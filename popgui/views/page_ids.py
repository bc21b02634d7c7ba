"""What the code calls each page and each group of pages. Their titles are in `window/pages.py`."""

from enum import StrEnum, auto


class PageId(StrEnum):
    DATA = auto()

    REVIEW = auto()
    ATTENTION = auto()
    ACCURACY = auto()
    VERSIONS = auto()
    OVERRIDE_VALUE = auto()
    CHANGES = auto()

    ITEMS = auto()
    FORECAST = auto()
    WORKSHEET = auto()

    PLAN = auto()
    ROADMAP = auto()
    PRODUCTS = auto()
    TOTALS = auto()
    CAPACITY = auto()
    SCENARIOS = auto()

    SUPPLY = auto()
    ORDERS = auto()
    TRANSITIONS = auto()
    RESOURCES = auto()
    ORDER_REPLAY = auto()

    ANALYSIS = auto()
    COMPARE = auto()
    MODELS = auto()
    SENSITIVITY = auto()
    ESTIMATORS = auto()
    STUDIES = auto()
    OWNERS = auto()
    INSTALLED_BASE = auto()
    SOURCES = auto()
    LIFE_CYCLE = auto()
    EXPLANATION = auto()
    RANKING = auto()
    REPLAY = auto()
    DIAGNOSTICS = auto()
    COEFFICIENTS = auto()
    CONVERGENCE = auto()
    RESIDUALS = auto()
    REPEATS = auto()
