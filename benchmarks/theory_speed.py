"""Modal curves beside disba's own search and pysurf96, and the exact response beside pygrt-kit. One core."""
