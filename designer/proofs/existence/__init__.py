"""How a bank is known to exist, beyond its small residual. docs/proofs.md explains the three answers.

"exact"      exact arithmetic shows a true bank
"enclosure"  an interval test shows one within ACCURACY of the printed taps
"residual"   nothing more is known
"""

from flint import fmpq

ACCURACY = fmpq(1, 10**45)
"""Every bank that a search returns has a residual below this."""
