"""What every layer shares: the market, periods, results, bands, error measures, notes, errors and progress."""
