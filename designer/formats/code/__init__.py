"""Filters in source code: MATLAB, Python, R, Julia, C and plain notation. Nothing is ever run.

`languages` tells which it is. `python`, `c`, and `tokens` with `grammar` make one kind of tree of them all.
`expressions`, `assignments`, `declarations` and `statements`, each built on the last, work out what every variable
holds. `scopes` hands those on as named arrays.
"""
