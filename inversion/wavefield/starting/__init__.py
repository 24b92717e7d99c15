"""Finding strata from which the fit can go downhill to the best profile."""
