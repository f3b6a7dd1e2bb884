"""The command line: parse, call the library, print.

A command imports the library inside its function, so that help and usage errors load no NumPy, SciPy or pymoo.
"""

import atexit
import gc
import sys


def main() -> None:
    # The libraries' imports make a million objects and no garbage, and walking them took a tenth of a command.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        from selective_assembly.cli.launch import launch

        launch()
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        sys.exit(130)
