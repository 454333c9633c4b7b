"""A search from end to end: `posing` makes the spec exact, `search` runs through the lengths, `advice` explains."""
