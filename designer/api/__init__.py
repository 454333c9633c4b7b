"""The Python functions that take names and files. `designer` itself exports them."""
