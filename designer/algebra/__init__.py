"""Laurent polynomials, exact and high-precision numbers, factorisation and completion."""
