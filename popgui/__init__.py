"""PopGUI's window and command line. They show and edit; `engine` computes."""
