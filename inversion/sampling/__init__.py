"""A second opinion: trans-dimensional sampling of layered models, through BayesBay."""
