"""A spec at one support as a conic program or a polynomial system."""
