"""Records in, with no picks: the layered response is fitted to their spectra."""
