"""Stochastic least squares on dispersion curves: the data, the unknowns, the solver and its stages."""
