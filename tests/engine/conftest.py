import pytest

from engine import ImportChoices
from engine.files.reading.importing import import_file
from tests.markets import COMPANY


@pytest.fixture(scope="module")
def company_tables():
    """Cameras, routers and speakers, with their regions and prices."""
    return import_file(COMPANY, ImportChoices()).tables
