"""From a sheet as people keep it to tables."""
