"""The true low-pass filter that a rounded one stands for, for each kind of filter.

Searches and constructions divide by zeros of high order, so those must first hold exactly. A restored filter has what
is needed of it and, if possible, every other zero and symmetry that the table has to within its noise.
"""
