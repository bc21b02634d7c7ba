"""The start page, the portfolio and fitting panels, and the notice of a refresh."""
