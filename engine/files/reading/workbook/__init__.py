"""Last stage: the workbook's other sheets, joined to the sales."""
