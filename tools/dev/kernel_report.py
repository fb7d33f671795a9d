"""Prints each CUDA kernel's registers and shared memory, and the scoring loop's instructions.

It reads the built library's machine code, so it needs no GPU. It fails if an architecture that
vehicles use is missing. A register spill already fails the build when warnings are errors.

Usage: kernel_report.py [LIBRARY]
"""

import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TOOLS = Path(sysconfig.get_path("purelib")) / "nvidia" / "cu13" / "bin"
NEEDED_ARCHITECTURES = {"sm_75", "sm_80", "sm_87", "sm_90"}


def cuobjdump(*arguments: str) -> str:
    path = f"{TOOLS}{os.pathsep}{os.environ['PATH']}"
    return subprocess.check_output(
        ["cuobjdump", *arguments], env={**os.environ, "PATH": path}, text=True
    )


def resources(library: str) -> dict[str, dict[str, str]]:
    """By kernel, then by architecture."""
    table: dict[str, dict[str, str]] = {}
    for part in cuobjdump("-res-usage", library).split("arch = ")[1:]:
        usage = re.findall(r"_ZN6wayfix3gpu(\d+)(\w+):\s+REG:(\d+) STACK:\d+ SHARED:(\d+)", part)
        for length, name, registers, shared in usage:
            table.setdefault(name[: int(length)], {})[part.split()[0]] = f"{registers}, {shared}"
    return table


def scoring_loop(library: str) -> tuple[int, int]:
    """The instructions and the map loads in the shortest loop that compares texels."""
    functions = cuobjdump("-sass", "-arch", "sm_87", library).split("Function : ")
    code = next(text for text in functions if "ScoreOffsets" in text.partition("\n")[0])
    lines = {int(at, 16): text for at, text in re.findall(r"/\*([0-9a-f]{4})\*/ +(.+?);", code)}
    loops = []
    for end, line in lines.items():
        if branch := re.search(r"BRA (0x[0-9a-f]+)", line):
            body = [text for at, text in lines.items() if int(branch[1], 16) <= at <= end]
            if any("IDP.4A" in text for text in body):
                loops.append((len(body), sum("LDG" in text for text in body)))
    return min(loops)


def main(library: str = str(ROOT / "build" / "cuda" / "libwayfix_cuda.a")) -> int:
    table = resources(library)
    architectures = sorted(table["ScoreOffsets"], key=lambda name: int(name[3:]))
    print(f"| Registers, shared bytes | {' | '.join(architectures)} |")
    print("|---" * (len(architectures) + 1) + "|")
    for kernel, usage in sorted(table.items()):
        print(f"| `{kernel}` | {' | '.join(usage[name] for name in architectures)} |")
    if missing := NEEDED_ARCHITECTURES - set(architectures):
        print(f"{library}: has no code for {', '.join(sorted(missing))}", file=sys.stderr)
        return 1
    instructions, loads = scoring_loop(library)
    print(f"\nScoring on sm_87: {instructions / loads:.1f} instructions per cell and offset")
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
