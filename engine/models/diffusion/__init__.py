"""The Bass model and its relatives, one file each."""
