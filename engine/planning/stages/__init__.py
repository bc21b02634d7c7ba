"""The stages between the fits and the result. Each takes a forecast and gives the next."""
