"""The Bass model and its multi-generation relatives, one file each."""
