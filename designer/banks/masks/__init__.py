"""Low-pass filters by name."""
