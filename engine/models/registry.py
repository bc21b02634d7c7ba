"""The models, by name. A new one is a file in this folder and an entry here."""

from engine.models.auto import AUTO
from engine.models.bass import BASS
from engine.models.jun_park import JUN_PARK
from engine.models.lifecycle import LIFECYCLE
from engine.models.norton_bass import NORTON_BASS
from engine.models.population.model import POPULATION
from engine.models.rules import FLAT, REPEAT

MODELS = {model.name: model for model in (AUTO, POPULATION, BASS, NORTON_BASS, JUN_PARK, LIFECYCLE, FLAT, REPEAT)}
