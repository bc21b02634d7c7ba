"""Results as tables and charts, ready for the window, the workbook and the terminal."""
