"""Checks that each tuning constant cites workloads or tests that exist.

usage: fitalloc-bench --list | tuning.py SOURCE_ROOT
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

# A comment, and the constants that follow it.
ENTRY = re.compile(r"/\*((?:(?!\*/).)*)\*/\n#define (\w+)", re.DOTALL)
CITATION = re.compile(r"\[([^]]+)\]\s*$")


def known_names(root: Path, workloads: str) -> set[str]:
    """`workloads` is the benchmark's list, whose second column is the name."""
    names = {row.split()[1] for row in workloads.splitlines() if len(row.split()) > 1}
    return names | {path.name for path in (root / "tests").rglob("*.c")}


def faults(header: Path, names: set[str]) -> Iterator[str]:
    for comment, constant in ENTRY.findall(header.read_text()):
        citation = CITATION.search(comment)
        if not citation:
            yield f"{header}: {constant} cites no workload or test"
            continue
        for name in re.split(r"[,\s*]+", citation[1]):
            if name not in names:
                yield f"{header}: {constant} cites {name}, which is no workload or test"


def main() -> int:
    root = Path(sys.argv[1])
    names = known_names(root, sys.stdin.read())
    headers = [*root.glob("src/**/tuning.h"), *root.glob("policies/**/tuning.h")]
    found = [fault for header in headers for fault in faults(header, names)]
    if not headers:
        found.append(f"there is no tuning.h in {root}")
    for fault in found:
        print(fault, file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
