"""Runs clang-tidy on the release build's unity units, and remembers the ones that pass.

A unit is a whole module, so Eigen and Protobuf are parsed once for each. Its pass is kept under a
hash of everything that it reads, and so holds in any checkout.

Usage: tidy.py CLANG_TIDY [PART_OF_PATH...]
"""

import functools
import hashlib
import json
import os
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "wayfix" / "tidy"
CONFIG = ROOT / ".clang-tidy"


@dataclass(frozen=True)
class Unit:
    file: str
    directory: str
    compiler: str
    flags: tuple[str, ...]


def read_units() -> list[Unit]:
    units = []
    for entry in json.loads((ROOT / "build" / "compile_commands.json").read_text()):
        if entry["file"].endswith((".pb.cc", ".cu")):
            continue
        compiler, *flags = shlex.split(entry["command"])
        # The compiler's warnings are the build's business.
        kept = [flag for flag in flags[: flags.index("-o")] if not flag.startswith("-W")]
        units.append(Unit(entry["file"], entry["directory"], compiler, tuple(kept)))
    return units


def run_tidy(tidy: str, unit: Unit) -> subprocess.CompletedProcess[str]:
    # A unity unit includes .cc files by design.
    options = ["--quiet", f"--config-file={CONFIG}", "--checks=-bugprone-suspicious-include"]
    return subprocess.run(
        [tidy, *options, unit.file, "--", *unit.flags, "-w"],
        cwd=unit.directory,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )


def sees_into_included_sources(tidy: str) -> bool:
    """Plants a fault where the project's would be, since a blind check would pass everything."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "core" / "planted.cc"
        source.parent.mkdir()
        source.write_text("int* Planted() { return 0; }\n")
        unity = Path(folder) / "unity.cxx"
        unity.write_text(f'#include "{source}"\n')
        result = run_tidy(tidy, Unit(str(unity), folder, "c++", ("-std=c++20",)))
    return result.returncode != 0 and "modernize-use-nullptr" in result.stdout


@functools.cache
def file_digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes().replace(bytes(ROOT), b"")).digest()


def unit_digest(tidy_version: str, unit: Unit) -> str:
    rule = subprocess.check_output(
        [unit.compiler, *unit.flags, "-M", unit.file], cwd=unit.directory, text=True
    )
    inputs = [Path(unit.directory, name) for name in shlex.split(rule.replace("\\\n", " "))[1:]]
    digest = hashlib.sha256(f"{tidy_version}{unit.flags}".replace(str(ROOT), "").encode())
    for path in [CONFIG, Path(__file__), *inputs]:
        digest.update(file_digest(path))
    return digest.hexdigest()


def passes(tidy: str, tidy_version: str, unit: Unit) -> bool:
    stamp = CACHE / unit_digest(tidy_version, unit)
    if stamp.exists():
        return True
    result = run_tidy(tidy, unit)
    if result.returncode != 0:
        print(f"{unit.file}:\n{result.stdout}", flush=True)
        return False
    stamp.touch()
    return True


def main(tidy: str, *parts: str) -> int:
    if not sees_into_included_sources(tidy):
        print("clang-tidy missed a planted fault: see HeaderFilterRegex in .clang-tidy")
        return 1
    units = [unit for unit in read_units() if not parts or any(p in unit.file for p in parts)]
    CACHE.mkdir(parents=True, exist_ok=True)
    version = subprocess.check_output([tidy, "--version"], text=True)
    jobs = int(os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", len(os.sched_getaffinity(0))))
    with ThreadPoolExecutor(jobs) as pool:
        results = list(pool.map(functools.partial(passes, tidy, version), units))
    print(f"clang-tidy: {sum(results)} of {len(units)} units are clean")
    return 0 if units and all(results) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
