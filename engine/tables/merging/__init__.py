"""The merge of a refresh: one rule for every table, from the file as last read, the file now and the project now."""
