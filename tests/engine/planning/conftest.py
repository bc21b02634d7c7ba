import pytest

from engine import Settings, forecast


@pytest.fixture(scope="module", params=["auto", "population"])
def base(request, intel):
    return forecast(intel, Settings(model=request.param))
