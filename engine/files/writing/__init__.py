"""The exported workbook and CSV file."""
