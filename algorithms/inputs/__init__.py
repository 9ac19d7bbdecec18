"""From parameters, layers, tables and coordinate systems to arrays."""
