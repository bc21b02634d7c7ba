"""A simulated company that is quick to forecast."""

from engine.analysis.studies.simulated_company import simulated_company


def small_company(seed):
    return simulated_company({"Alpha": 3, "Beta": 5, "Gamma": 2}, ["East", "North", "West"], 40 + seed, seed)
