"""Tight frames and bi-frames on given low-pass filters."""
