"""The time step. plain.py says what it computes, and the other files compute that quickly, on vectors of cells."""
