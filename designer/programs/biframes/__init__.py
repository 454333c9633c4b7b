"""Bi-frames in one variable: the low-pass filters, if they are free, and then both sides' high-pass filters."""
