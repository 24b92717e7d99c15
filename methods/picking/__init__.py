"""From a phase-velocity image to picks with mode numbers and uncertainties."""
