"""Certificates that lengths are impossible. docs/proofs.md has a section for each file here.

Each `certify` takes exact constraints and a proposal, and returns a certificate only if exact arithmetic bears the
proposal out. A certificate's JSON is its own proposal, so a search and the checker use the same code. A `certify`
assumes what its docstring says of the banks; the question that calls it answers for that.
"""
