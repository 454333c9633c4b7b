"""The published constructions. `methods` lists them and runs them."""
