"""Phase velocity from ambient noise on a 2-D array: the estimators, and their pipeline."""
