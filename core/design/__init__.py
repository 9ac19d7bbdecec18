"""Choosing wells: the selection engine, and the methods that use it."""
