"""A simulation-and-inversion testbench for surface-wave methods."""
