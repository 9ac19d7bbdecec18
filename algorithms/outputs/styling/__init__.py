"""How a result looks in QGIS: its colours, symbols, field aliases and map tips."""
