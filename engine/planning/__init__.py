"""The run from a market to a forecast, one file a stage, and the plan and scenarios made from it."""
