"""Which settings apply, which are refused, and how they are written as text."""

import pytest

from engine import InputError, Limit, Settings
from engine.planning.settings import OPTIONS, options_that_apply, with_model
from engine.planning.settings_text import read_setting, setting_text


def test_only_the_settings_that_count_are_offered():
    def offered(**chosen):
        return options_that_apply(Settings(**chosen))

    common = {"model", "fit_from", "fit_until", "horizon", "level", "unit", "currency", "seed"}
    assert set(offered()) == common | {"elasticity", "cannibalisation"}
    assert list(offered(model="bass")["strength"].choices) == ["performance", "performance-per-price"]
    assert "strength" not in offered(model="bass", form="classic")
    assert {"price_weight", "growth_rate", "repeats", "step_rule", "form"}.isdisjoint(offered(model="population"))
    assert {"price_weight", "repeats"} <= set(offered(model="population", strength="weighted", estimator="genetic"))


def test_changing_the_model_resets_what_it_cannot_use():
    chosen = Settings(model="population", estimator="descent", strength="weighted", horizon=7, growth="none")
    assert with_model(chosen, "bass") == Settings(model="bass", horizon=7, growth="none")


def test_settings_survive_as_text():
    limits = (Limit("p", 0.1 + 0.2), Limit("m_A=B", lower=5), Limit("q", upper=1e-7))
    settings = Settings(
        horizon=7, level=92.5, constrained=False, curves=("floyd", "bass"), limits=limits, fit_until="Q1/20"
    )
    assert (
        Settings(**{name: read_setting(name, setting_text(name, getattr(settings, name))) for name in OPTIONS})
        == settings
    )


@pytest.mark.parametrize(
    "bad", [{"horizon": 0}, {"horizon": 2.5}, {"level": 100}, {"level": float("nan")}, {"form": "x"}]
)
def test_bad_settings_are_refused(bad):
    with pytest.raises(InputError, match="must be"):
        Settings(**bad)
