"""The exact constraints of a spec in several variables."""
