"""From what a user asked to an exact spec. Scaling, shifting and restoring happen here, once, and are noted.

The proofs read a spec literally, so a guess there would be shared by the search and its checker.
"""
