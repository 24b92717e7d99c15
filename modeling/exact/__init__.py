"""The exact response of flat layers to a load."""
