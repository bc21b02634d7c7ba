"""What a planner needs from a forecast: peaks, volumes, totals and capacity, with ranges from simulated paths."""
