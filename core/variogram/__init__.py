"""Variogram models, their files, and how they are fitted to data."""
