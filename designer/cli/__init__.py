"""Arguments in, text out; no mathematics."""
