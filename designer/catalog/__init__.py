"""The store of banks and results: one SQLite file, or a folder of text."""
