"""A static site of a catalog, which works offline."""
