"""Who replaces whom: as the planner says, or else as the sales and the roadmap show."""
