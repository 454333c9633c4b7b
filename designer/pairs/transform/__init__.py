"""The dual-tree complex transform (Kingsbury 2001; Selesnick, Baraniuk and Kingsbury 2005).

It runs the ordinary real transform once for each choice of a tree along each axis, and takes sums and differences of
the bands. The ordinary transform has a few generic functions, such as `settings_of` and `plan_for`. Importing
`coefficients` here registers a pair's versions of them, and `decompose`, `reconstruct` and `denoise` then take a pair.
"""
