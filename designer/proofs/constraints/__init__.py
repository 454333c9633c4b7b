"""The constraints of each kind of spec, in exact arithmetic. Programs and the checker both start from these."""
