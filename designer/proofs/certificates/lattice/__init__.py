"""The certificates in several variables. Each kind has the name and the idea of its counterpart in one."""
