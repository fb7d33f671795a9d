"""Runs clang-tidy on the release build's unity units, and remembers the ones that pass.

A unit is a whole module. Its pass is kept under a hash of everything that it reads, and so holds in
any checkout. Most of a run goes on parsing Eigen and Protobuf, so units that can be compiled
together are checked together. Only a pass counts then: if a batch fails, each unit is run alone.

Usage: tidy.py CLANG_TIDY [PART_OF_PATH...]
"""

import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "wayfix" / "tidy"
CONFIG = ROOT / ".clang-tidy"
UNITS_PER_BATCH = 8
# The name that a line at a file's left margin defines. Members of classes do not match.
DEFINITION = re.compile(
    r"^(?:(?:class|struct|enum(?: class)?|using) (\w+)|TEST\w*\((\w+)|\w[^(={\n]* (\w+) ?[(={])",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Unit:
    file: str
    directory: str
    compiler: str
    flags: tuple[str, ...]


def read_units() -> list[Unit]:
    units = []
    for entry in json.loads((ROOT / "build" / "compile_commands.json").read_text()):
        if entry["file"].endswith((".pb.cc", ".cu", "cmake_pch.hxx.cxx", "_headers.cc")):
            continue
        compiler, *flags = shlex.split(re.sub(r"-include \S+pch.hxx", "", entry["command"]))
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


@functools.cache
def inputs_of(unit: Unit) -> list[Path]:
    rule = subprocess.check_output(
        [unit.compiler, *unit.flags, "-M", unit.file], cwd=unit.directory, text=True
    )
    return [Path(unit.directory, name) for name in shlex.split(rule.replace("\\\n", " "))[1:]]


def unit_digest(tidy_version: str, unit: Unit) -> str:
    digest = hashlib.sha256(f"{tidy_version}{unit.flags}".replace(str(ROOT), "").encode())
    for path in [CONFIG, Path(__file__), *inputs_of(unit)]:
        digest.update(file_digest(path))
    return digest.hexdigest()


@functools.cache
def names_in(unit: Unit, suffix: str) -> set[str]:
    """What the unit's files of the project with this suffix define."""
    files = [path for path in inputs_of(unit) if path.is_relative_to(ROOT)]
    text = "\n".join(path.read_text() for path in files if path.suffixes == [suffix])
    text = re.sub(r"^namespace.*", "", text, flags=re.MULTILINE)
    return {"".join(groups) for groups in DEFINITION.findall(text)}


def fits_beside(unit: Unit, other: Unit) -> bool:
    # Highway's sources include themselves, and the harness's headers stand in for CUDA's.
    if "/Unity/" not in unit.file or any("harness/cuda" in flag for flag in unit.flags):
        return False
    local = names_in(unit, ".cc") - names_in(unit, ".h")
    return local.isdisjoint(names_in(other, ".cc") | names_in(other, ".h"))


def make_batches(units: list[Unit]) -> list[list[Unit]]:
    """Gathers units whose names do not clash. The largest batches come first."""
    batches: list[list[Unit]] = []
    for unit in units:
        for batch in batches:
            if len(batch) < UNITS_PER_BATCH and all(
                fits_beside(unit, other) and fits_beside(other, unit) for other in batch
            ):
                batch.append(unit)
                break
        else:
            batches.append([unit])
    return sorted(batches, key=len, reverse=True)


def passes_together(tidy: str, batch: list[Unit]) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "batch.cxx"
        source.write_text("".join(f'#include "{unit.file}"\n' for unit in batch))
        flags = tuple(flag for unit in batch for flag in unit.flags)
        joint = Unit(str(source), batch[0].directory, batch[0].compiler, flags)
        return run_tidy(tidy, joint).returncode == 0


def passes_alone(tidy: str, unit: Unit) -> bool:
    result = run_tidy(tidy, unit)
    if result.returncode != 0:
        print(f"{unit.file}:\n{result.stdout}", flush=True)
    return result.returncode == 0


def clean_units(tidy: str, batch: list[Unit]) -> list[Unit]:
    if len(batch) > 1 and passes_together(tidy, batch):
        return batch
    return [unit for unit in batch if passes_alone(tidy, unit)]


def main(tidy: str, *parts: str) -> int:
    if not sees_into_included_sources(tidy):
        print("clang-tidy missed a planted fault: see HeaderFilterRegex in .clang-tidy")
        return 1
    units = [unit for unit in read_units() if not parts or any(p in unit.file for p in parts)]
    CACHE.mkdir(parents=True, exist_ok=True)
    version = subprocess.check_output([tidy, "--version"], text=True)
    jobs = int(os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", len(os.sched_getaffinity(0))))
    with ThreadPoolExecutor(jobs) as pool:
        digests = pool.map(functools.partial(unit_digest, version), units)
        stamps = {unit: CACHE / digest for unit, digest in zip(units, digests, strict=True)}
        batches = make_batches([unit for unit in units if not stamps[unit].exists()])
        for clean in pool.map(functools.partial(clean_units, tidy), batches):
            for unit in clean:
                stamps[unit].touch()
    passed = sum(stamp.exists() for stamp in stamps.values())
    print(f"clang-tidy: {passed} of {len(units)} units are clean")
    return 0 if units and passed == len(units) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
