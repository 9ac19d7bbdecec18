"""From arrays to layers, rasters, styles, plots and reports."""
