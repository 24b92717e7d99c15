"""Plumbing with no geophysics: errors, limits, settings, progress, numba's options, arrays and safe writing."""
