"""The command line: parse, call the library, print."""

from selective_assembly.cli.process import main

__all__ = ["main"]
