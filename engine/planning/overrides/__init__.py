"""The planner's overrides: the worksheet, their entry, and their spreading over the baseline."""
