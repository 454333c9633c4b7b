"""What is proved, and the checker that proves it again. Nothing here calls a solver. Read it beside docs/proofs.md.

constraints/   the exact conditions that a bank must meet, as polynomials and matrices
certificates/  one file for each kind of proof that some lengths are impossible
existence/     the proofs that a true bank lies at or near the printed taps
questions/     one file for each kind of question; it says which of those proofs apply to it
"""
