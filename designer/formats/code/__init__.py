"""Filters in source code: MATLAB, Python, R, Julia, C and plain notation. Nothing is ever run.

`languages` tells which it is. `python`, `c` and `tokens` with `grammar` make one kind of tree of them all.
`statements` and `expressions` work out what each variable holds, and `scopes` hands those on as named arrays.
"""
