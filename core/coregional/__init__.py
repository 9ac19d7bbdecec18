"""Correlated variables, such as the heads of several years: their model, its fit, and cokriging."""
