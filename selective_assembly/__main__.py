"""``python -m selective_assembly``."""

from selective_assembly.cli import main

if __name__ == "__main__":
    main()
