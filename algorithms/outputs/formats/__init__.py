"""A layer or a table as a file: any vector format, a GeoPackage in bulk, or a workbook."""
