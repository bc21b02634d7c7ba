"""Tables: the editable ones, and those that show results."""
