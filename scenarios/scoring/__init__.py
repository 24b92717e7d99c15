"""Results against the truth: each case's scores, then limits and verdicts over all trials."""
