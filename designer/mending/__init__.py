"""Every guess about what a user's taps mean: their rounding, their misprints, and the true filters near them.

The checker lies beneath this folder, so no guess can enter a proof.
"""
