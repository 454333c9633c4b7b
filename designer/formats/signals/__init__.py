"""Signals and pictures in files."""
