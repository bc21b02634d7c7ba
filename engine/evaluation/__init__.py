"""Error measures, backtests, comparisons and sensitivity."""
