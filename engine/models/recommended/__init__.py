"""The recommended forecast: its members, their blend, the season and the bands."""
