"""The command line: parse, call the library, print.

A command imports the library inside its function, so that help and usage errors load no NumPy, SciPy or pymoo.
"""

import sys


def main() -> None:
    try:
        from selective_assembly.cli.launch import launch

        launch()
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        sys.exit(130)
