"""What the menus and the buttons do."""
