"""The papers' simulation studies and the simulated samples."""
