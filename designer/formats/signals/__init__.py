"""Signals and pictures in files. `read.read_signal` gives a `Recording`, and `write.write_signal` stores one."""
