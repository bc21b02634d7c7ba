"""What-if questions, and their outcomes."""
