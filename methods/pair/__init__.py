"""Phase velocity between two receivers: the estimators of the lag, and their pipeline."""
