"""Bands, simulated paths, the plan and scenarios."""
