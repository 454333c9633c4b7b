"""Searches in several variables, where no factorisation helps: the Gram SDP and its low-rank factors."""
