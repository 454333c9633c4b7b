"""Removing white Gaussian noise: estimating its level, shrinking the coefficients, and doing so for each channel."""
