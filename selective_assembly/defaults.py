"""Defaults that the functions and the commands share. Showing a command's help must load nothing heavy."""

DEFAULT_SEED = 1
DEFAULT_SIZE = 1000  # assemblies' worth of parts in a simulated lot
