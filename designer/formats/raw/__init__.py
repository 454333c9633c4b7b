"""Stage 1: a file's bytes, and the text or JSON that they spell."""
