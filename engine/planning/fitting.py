"""Second stage: fit the chosen model to the history."""

import numpy as np

from engine.core.errors import FitError
from engine.core.market import Market
from engine.core.progress import Progress
from engine.core.results import Fit
from engine.planning.settings import Settings, model_for


def fit_model(history: Market, settings: Settings, periods: int, progress: Progress) -> Fit:
    model = model_for(settings)
    if not (np.any(history.actual > 0) or model.parameters or model.works_without_sales(history)):
        raise FitError("There are no sales in the fit window. Enter or import some first.")
    progress.advance(0, f"Fitting: {model.label}")
    return model.fit(history, settings, periods, progress)
