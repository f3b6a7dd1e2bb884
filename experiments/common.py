"""What the scripts share: their options and their tables."""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path


def parser(description: str | None, name: str) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(description=description)
    made.add_argument("--quick", action="store_true", help="a small run that only shows that the script works")
    made.add_argument("--out", type=Path, default=Path("results") / name, help="where the results go")
    made.add_argument("--jobs", type=int, default=-1, help="processes; -1 is all cores")
    return made


def publish(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, and keep it at ``path``."""
    lines = [header, ["---"] * len(header), *rows]
    text = "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    print(f"{path}\n\n{text}", flush=True)
