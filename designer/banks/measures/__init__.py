"""The measures of single filters: zeros, symmetry, smoothness and stability, and what rounding leaves of them."""
