"""What a planner does to a project. The window and the command line both call it."""
