"""Vs along a line: profiles that are joined, and the 2-D full-waveform inversion of a line of shots."""
