"""The open project, and the work that runs on it in the background."""
