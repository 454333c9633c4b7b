"""Count: the lengths that have too few taps for the zeros which the question demands.

Each kind of question does its own counting, in `least_length`.
"""

from designer.proofs.certificates.fields import Certificate, Proposal


def certify(least_length: int, proposal: Proposal) -> Certificate | None:
    """The bound that the proposal states, or the best one if it states none."""
    below = proposal.get("below", least_length)
    if type(below) is not int or not 1 <= below <= least_length:
        return None
    return Certificate({"kind": "count", "below": below}, range(below))
