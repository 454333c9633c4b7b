"""Stage 2, for source code: MATLAB, Python, R, Julia, C and plain notation. Nothing is ever run.

`python`, `c`, and `tokens` with `grammar` make one kind of tree of them all. `constructs` has each language's table of
what is understood. `expressions` and `statements` follow those constructs, and `effects` makes unknown whatever any
other could change. `scopes` hands the variables on as named arrays.
"""
