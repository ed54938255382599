"""Checks that includes run one way. usage: includes.py SOURCE_ROOT"""

import os
import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

# The layers, from the bottom up. A file may include from its own part and from lower layers, but
# not from another part of its layer. A part is a folder without its subfolders, or the files of
# one name with the folder of that name. Each folder that * stands for is a part of its own.
LAYERS = [
    ["preload/include/", "policies/wrappers/include/"],
    ["src/"],
    ["src/os/", "src/text/"],
    ["src/index/"],
    ["src/heap/"],
    ["policies/"],
    ["policies/pool"],
    ["policies/wrappers/", "preload/loaded"],
    ["preload/observe/output/", "preload/observe/sampling/"],
    ["preload/guard/"],
    ["preload/observe/*/"],
    ["preload/observe/"],
    ["preload/"],
    ["cli/report/"],
    ["cli/measure/", "cli/symbols/"],
    ["cli/measure/launch/"],
    ["cli/measure/watch/"],
    ["cli/measure/run/"],
    ["cli/measure/series/"],
    ["cli/options", "cli/report/rss_chart", "cli/report/scatter"],
    ["cli/run/"],
    ["cli/replay/read/", "cli/replay/driver/include/"],
    ["cli/replay/play/"],
    ["cli/replay/driver/", "cli/replay/report/"],
    ["cli/replay/page/"],
    ["cli/*/"],
    ["cli/"],
    ["bench/workloads/"],
    ["bench/"],
    ["bench/*/"],
    ["bench/main", "packaging/"],
]
LAYER_OF_PART = {part: layer for layer, parts in enumerate(LAYERS) for part in parts}

INCLUDE = re.compile(r'^\s*#\s*include\s*["<]([^">]+)[">]', re.MULTILINE)

Graph = dict[str, list[str]]


def read_graph(root: Path) -> Graph:
    """Each source file, with those of the project's files that it includes."""
    files = {
        str(path.relative_to(root))
        for top in root.iterdir()
        if not top.name.startswith((".", "build", "debian", "obj-"))
        for path in top.rglob("*")
        if path.suffix in (".c", ".h", ".cpp")
    }
    graph: Graph = {}
    for file in sorted(files):
        graph[file] = []
        for name in INCLUDE.findall((root / file).read_text(errors="replace")):
            places = (os.path.normpath(Path(file).parent / name), os.path.normpath(name))
            graph[file] += [place for place in places if place in files][:1]
    return graph


def place_of(file: str) -> tuple[int, str] | None:
    """A file's layer and part."""
    stem, folder = os.path.splitext(file)[0], os.path.dirname(file)
    for part in (stem, folder, folder + "/"):
        if part in LAYER_OF_PART:
            return LAYER_OF_PART[part], part
    layer = LAYER_OF_PART.get(os.path.dirname(folder) + "/*/")
    return None if layer is None else (layer, folder + "/")


def layer_faults(graph: Graph) -> Iterator[str]:
    for file, headers in graph.items():
        if file.startswith("tests/"):
            continue
        own = place_of(file)
        if own is None:
            yield f"{file} is in no layer; add its folder to LAYERS"
            continue
        for header in headers:
            other = place_of(header)
            if other is None or (other != own and other[0] >= own[0]):
                yield f"{file} includes {header}, which is not in a lower layer"


def cycle_faults(graph: Graph) -> Iterator[str]:
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        yield "headers include each other: " + " -> ".join(reversed(error.args[1]))


def pool_faults(graph: Graph) -> Iterator[str]:
    """The library's entry points inline the pool's fast paths, and see no more of it."""
    headers = {
        header
        for file in graph
        for header in graph[file]
        if file.startswith("preload/") and header.startswith("policies/pool/")
    }
    if len(headers) > 1:
        yield "preload/ includes more than one header of the pool: " + ", ".join(sorted(headers))


def main() -> int:
    graph = read_graph(Path(sys.argv[1]))
    faults = [*layer_faults(graph), *cycle_faults(graph), *pool_faults(graph)]
    if not graph:
        faults.append(f"there is no source in {sys.argv[1]}")
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
