"""The filter, the bank and the spec, the one identity, and what is measured of a bank.

kinds/     the three kinds of bank: one variable, several, and rational
masks/     low-pass filters by name
measures/  moments, symmetry, smoothness and stability of symbols; they know nothing of banks
"""
