"""Levels and trends, learned at run time from the whole portfolio's own backtests."""
