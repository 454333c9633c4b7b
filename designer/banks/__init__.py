"""The immutable bank and spec, the one identity, and what is measured of a bank."""
