"""Life-cycle curves, leading indicators and their combination."""
