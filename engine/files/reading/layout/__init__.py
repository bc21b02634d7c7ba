"""Second stage: find the table on a sheet, and flatten it into a plain list."""
