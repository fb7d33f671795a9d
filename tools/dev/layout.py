"""Checks that the includes follow the layout, or prints what each folder uses.

Usage: layout.py [--print] [ROOT]
"""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# A row may use only itself and the rows above it. Any row may use proto/.
ROWS = [
    ["core/base", "core/geo"],
    ["core/ins", "core/gnss", "core/map"],
    ["core/lidar"],
    ["cuda"],
    ["core/fusion"],
    ["core/log"],
    ["core/formats"],
    ["core/mapping"],
    ["core/runtime"],
    ["core/api"],
    ["tools"],
    ["test", "benchmarks"],
]
MAY_USE_ONLY = {
    "cuda": (
        ["core/lidar/backend", "core/map/sweep"],
        "the CUDA back end sees the back-end interface alone",
    ),
    "tools/sim": (["core/base"], "the simulator shares no code with the estimator"),
}
MAY_NOT_USE = {
    "core/runtime": (["core/mapping"], "a vehicle does not link the map builder"),
    "core/api": (["core/mapping"], "a vehicle does not link the map builder"),
}
INCLUDE = re.compile(r'^\s*#\s*(?:include|define HWY_TARGET_INCLUDE)\s*(["<])([^">]+)', re.M)
GENERATED = re.compile(r"(wayfix/v1|core/formats/foxglove)/\w+\.pb\.h")
SUFFIXES = {".h", ".cc", ".cu", ".cuh", ".in"}


def is_in(folder: str, others: list[str]) -> bool:
    return any(f"{folder}/".startswith(f"{other}/") for other in others)


def row_of(folder: str) -> int | None:
    return next((number for number, row in enumerate(ROWS) if is_in(folder, row)), None)


def broken_rule(user: str, used: str) -> str | None:
    row, used_row = row_of(user), row_of(used)
    if row is None or used_row is None:
        return "every folder has a row in tools/dev/layout.py"
    if used_row > row:
        return f"a folder may use only the rows above it, and {used} is below {user}"
    for folder, (allowed, reason) in MAY_USE_ONLY.items():
        if is_in(user, [folder]) and not is_in(used, [folder, *allowed]):
            return reason
    for folder, (forbidden, reason) in MAY_NOT_USE.items():
        if is_in(user, [folder]) and is_in(used, forbidden):
            return reason
    return None


def includes(root: Path) -> Iterator[tuple[Path, int, str]]:
    """Each include of one of the project's files, with the file and the line that it is on."""
    tops = sorted({folder.split("/")[0] for row in ROWS for folder in row})
    for file in sorted(file for top in tops for file in (root / top).rglob("*")):
        # The programs in test/package are other projects', and use the public names.
        if file.suffix not in SUFFIXES or file.is_relative_to(root / "test/package"):
            continue
        text = file.read_text()
        for match in INCLUDE.finditer(text):
            if match[1] == '"' or match[2].startswith("wayfix/") or (root / match[2]).is_file():
                yield file.relative_to(root), text.count("\n", 0, match.end()) + 1, match[2]


def survey(root: Path) -> tuple[dict[str, set[str]], list[str]]:
    """What each folder uses, and each breach of a rule."""
    uses: dict[str, set[str]] = {}
    breaches = []
    for file, line, header in includes(root):
        user, used = str(file.parent), str(Path(header).parent)
        if GENERATED.fullmatch(header) and used == "wayfix/v1":
            continue
        is_real = (root / header).is_file() and ".." not in Path(header).parts
        rule: str | None = "an include is the file's real path from the project's root"
        if is_real or GENERATED.fullmatch(header):
            rule = broken_rule(user, used)
        if rule:
            breaches.append(f"{file}:{line}: {header} breaks the rule that {rule}")
        elif used != user:
            uses.setdefault(user, set()).add(used)
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as cycle:
        breaches.append(f"{' <- '.join(cycle.args[1])} breaks the rule that there is no cycle")
    return uses, breaches


def main(arguments: list[str]) -> int:
    roots = [Path(argument) for argument in arguments if argument != "--print"]
    uses, breaches = survey(roots[0] if roots else Path(__file__).resolve().parents[2])
    if "--print" in arguments:
        for folder in graphlib.TopologicalSorter(uses).static_order():
            print(f"{folder}: {' '.join(sorted(uses.get(folder, [])))}")
    for breach in breaches:
        print(breach, file=sys.stderr)
    return 1 if breaches or not uses else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
