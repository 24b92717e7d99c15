"""Dispersion curves in files: tables, Dinver's targets, and surf96."""
