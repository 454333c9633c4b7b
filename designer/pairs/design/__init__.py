"""From a number of moments and a length to a pair.

`common_factor` gives the pairs to start from, `trees` holds a tree as a point with its equations, `descent` lowers the
leakage in doubles, and `search` chooses among the starts and the lengths.
"""
