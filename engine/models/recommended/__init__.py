"""The recommended forecast: levels and lives, joined under a roadmap, and what the planner knows."""
