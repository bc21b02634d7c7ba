"""The population-growth model: kernel, simulation, parameters and fit."""
