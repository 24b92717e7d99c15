"""Spectral elements in the frequency domain: the response of any 2-D ground, to line loads and point loads."""
