"""The time step, on vectors of cells."""
