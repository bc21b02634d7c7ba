"""The start page and the fitting panel."""
