"""Reading sheets, writing workbooks, and the project file."""
