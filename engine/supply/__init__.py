"""From the forecast to decisions: orders, stock, last-time buys, spares and shared capacity."""
