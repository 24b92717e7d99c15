"""SEG-Y and SU, which share their trace headers: their traces, what the headers say, and writing them."""
