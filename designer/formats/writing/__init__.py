"""From a bank to the content of a file. `render.py` lists the formats."""
