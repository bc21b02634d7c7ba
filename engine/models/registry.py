"""The models, by name. A new one is a file or package in this folder, and an entry here."""

from dataclasses import dataclass
from typing import Any

from engine.models.base import Model
from engine.models.classics import EXPONENTIAL_SMOOTHING, INTERMITTENT
from engine.models.diffusion.bass import BASS
from engine.models.diffusion.generalised_bass import GENERALISED_BASS
from engine.models.diffusion.jun_park import JUN_PARK
from engine.models.diffusion.non_uniform import NON_UNIFORM
from engine.models.diffusion.norton_bass import NORTON_BASS
from engine.models.diffusion.options import DiffusionOptions
from engine.models.diffusion.shifted_gompertz import SHIFTED_GOMPERTZ
from engine.models.lifecycle.model import LIFECYCLE
from engine.models.lifecycle.options import LifeCycleOptions
from engine.models.population.model import POPULATION
from engine.models.population.options import PopulationOptions
from engine.models.recommended.model import RECOMMENDED
from engine.models.recommended.options import RecommendedOptions
from engine.models.rules import FLAT, LAST_YEAR, REPEAT

MODELS: dict[str, Model[Any]] = {
    model.name: model
    for model in (
        RECOMMENDED,
        POPULATION,
        BASS,
        NORTON_BASS,
        JUN_PARK,
        GENERALISED_BASS,
        NON_UNIFORM,
        SHIFTED_GOMPERTZ,
        LIFECYCLE,
        EXPONENTIAL_SMOOTHING,
        INTERMITTENT,
        FLAT,
        REPEAT,
        LAST_YEAR,
    )
}
DEFAULT_MODEL = RECOMMENDED
RULES = tuple(name for name, model in MODELS.items() if model.is_rule)


@dataclass(frozen=True, kw_only=True)
class ModelOptions(RecommendedOptions, LifeCycleOptions, PopulationOptions, DiffusionOptions):
    """The options of all models. Where two declare the same keyword, the one with more choices stands first."""
