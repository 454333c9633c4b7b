"""Dual trees: two ordinary banks whose framelets are nearly each other's Hilbert transforms.

This folder stands on top of the rest, which knows only how to refuse a pair. `pair` is the type, and `leakage` its
measure. `design/` finds pairs, `transform/` applies them, and `own` verifies and polishes a user's.
"""
