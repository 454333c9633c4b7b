"""Processes that run tasks, for sweeps and rankings."""
