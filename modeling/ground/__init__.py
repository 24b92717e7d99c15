"""Descriptions of ground, flat or varying along the line, and their files. No waves."""
