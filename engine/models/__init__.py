"""The models, by name. A new one is a file in this folder and an entry here."""

from engine.models.bass import BASS
from engine.models.jun_park import JUN_PARK
from engine.models.norton_bass import NORTON_BASS
from engine.models.population.model import POPULATION
from engine.models.rules import FLAT, REPEAT

MODELS = {model.name: model for model in (POPULATION, BASS, NORTON_BASS, JUN_PARK, FLAT, REPEAT)}
