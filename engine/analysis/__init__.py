"""Questions about forecasts: how models compare, how versions and orders did, and what needs attention."""
