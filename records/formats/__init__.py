"""Files of records and curves: one reader to a format, and the geometry that completes what a file says."""
