"""The parts of the recommended forecast: its members, seasonality and bands."""
