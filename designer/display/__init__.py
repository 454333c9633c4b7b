"""How banks and results are shown: in a terminal, and in a notebook."""
