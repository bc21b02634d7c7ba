"""Periods and numbers as people write them."""
