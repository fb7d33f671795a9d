"""Uses wayfix from outside the checkout: as a Debian package, and through FetchContent.

It needs a finished release build with the simulator, as tools/test.sh leaves it.
"""

import csv
import json
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"


def run(*command: str | Path, cwd: Path | None = None) -> subprocess.CompletedProcess[str]:
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        raise AssertionError(f"{command} failed:\n{result.stdout}\n{result.stderr}")
    return result


def cache_of(build: Path) -> dict[str, str]:
    return dict(re.findall(r"^(\w+):\w+=(.*)$", (build / "CMakeCache.txt").read_text(), re.M))


def configure_and_build(source: Path, build: Path, **variables: str | Path) -> None:
    definitions = [f"-D{name}={value}" for name, value in variables.items()]
    run("cmake", "-G", "Ninja", "-S", source, "-B", build, *definitions)
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(len(os.sched_getaffinity(0))))
    run("cmake", "--build", build, "--parallel", jobs)


def commit_copy_of_checkout(repository: Path) -> None:
    """Takes the files as they are now, committed or not."""
    listing = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listing.stdout.split("\0"):
        if (ROOT / name).is_file():
            (repository / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, repository / name)
    settings = ["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for command in (["init", "--initial-branch=main"], ["add", "."], ["commit", "-m", "Copy"]):
        run("git", *settings, *command, cwd=repository)


class PackageTest(unittest.TestCase):
    scratch: Path
    package: Path
    prefix: Path

    @classmethod
    def setUpClass(cls) -> None:
        """Unpacks the package, and runs the main job with its program."""
        cls.scratch = Path(tempfile.mkdtemp(prefix="wayfix-package-"))
        cls.addClassCleanup(shutil.rmtree, cls.scratch)
        run("cpack", "-B", cls.scratch / "cpack", cwd=BUILD)
        (cls.package,) = (cls.scratch / "cpack").glob("*.deb")
        run("dpkg-deb", "--extract", cls.package, cls.scratch / "root")
        cls.prefix = cls.scratch / "root/usr"
        scene = "suburb --length 60 --beams 16"
        cls.wayfix(f"simulate {scene} --mapping -o survey.mcap")
        cls.wayfix(f"simulate {scene} -o drive.mcap")
        cls.wayfix("map build survey.mcap -o map")
        cls.wayfix("localize drive.mcap --map map -o run")

    @classmethod
    def wayfix(cls, arguments: str) -> str:
        return run(cls.prefix / "bin/wayfix", *arguments.split(), cwd=cls.scratch).stdout

    def assert_example_equals_program(self, example: Path) -> None:
        result = run(example, "drive.mcap", "map", cwd=self.scratch)
        with (self.scratch / "run/trajectory.csv").open() as table:
            expected = [
                f"{row['time'].replace('.', '')} {row['latitude_deg']} {row['longitude_deg']} "
                + row["status"].upper()
                for row in csv.DictReader(table)
                if row["status"] != "starting"
            ]
        self.assertGreater(len(expected), 100)
        for line, wanted in zip(result.stdout.splitlines(), expected, strict=True):
            self.assertEqual(line, wanted)
        self.assertEqual(result.stderr, "")

    def test_the_installed_program_localizes(self) -> None:
        summary = json.loads((self.scratch / "run/summary.json").read_text())
        self.assertGreater(summary["frames"]["lidar"]["used"], 10)
        score = json.loads(self.wayfix("eval run --reference drive.mcap --json"))
        self.assertLess(score["horizontal_rms_m"], 0.2)

    def test_the_service_unit_starts_the_packaged_program(self) -> None:
        unit = (self.prefix / "lib/systemd/system/wayfix.service").read_text()
        (program,) = re.findall(r"^ExecStart=/(\S+) serve", unit, re.M)
        self.assertIn("--rig", run(self.scratch / "root" / program, "serve", "--help").stdout)

    def test_the_package_depends_on_each_library_that_it_loads(self) -> None:
        field = run("dpkg-deb", "--field", self.package, "Depends").stdout
        depends = {clause.split()[0] for clause in re.split("[,|]", field)}
        self.assertIn("libprotobuf-dev", depends)
        for binary in (self.prefix / "bin/wayfix", next(self.prefix.rglob("libwayfix.so"))):
            dynamic = run("readelf", "--dynamic", binary).stdout
            self.assertNotRegex(dynamic, "RPATH|RUNPATH")
            needed = re.findall(r"\(NEEDED\).*\[(.*)\]", dynamic)
            self.assertIn("libc.so.6", needed)
            found = run("dpkg-query", "--search", *(f"*/{name}" for name in needed)).stdout
            for name in needed:
                owners = re.findall(rf"^([^:]+):.*/{re.escape(name)}$", found, re.M)
                # A package may stand for the version of its interface.
                owners += run("dpkg-query", "-W", "-f=${Provides} ", *owners).stdout.split()
                self.assertTrue(depends.intersection(owners), f"{name} is in {owners}")
        run("apt-get", "--simulate", "--no-remove", "install", self.package)

    def test_the_library_promises_little(self) -> None:
        headers = list((self.prefix / "include/wayfix").rglob("*.h"))
        own = sorted(header.name for header in headers if not header.name.endswith(".pb.h"))
        self.assertEqual(own, ["localizer.h", "log.h"])
        library = next(self.prefix.rglob("libwayfix.so"))
        symbols = run("nm", "--dynamic", "--defined-only", "--demangle", library).stdout
        self.assertEqual(set(re.findall(r"wayfix::(\w+)", symbols)), {"api", "v1"})
        self.assertNotRegex(symbols, "Eigen|cuda")

    def test_the_example_links_against_the_package(self) -> None:
        build = self.scratch / "example"
        examples = self.prefix / "share/doc/wayfix/examples"
        self.assertLess(len((examples / "localize_log.cc").read_text().splitlines()), 40)
        configure_and_build(examples, build, CMAKE_PREFIX_PATH=self.prefix)
        self.assertTrue(cache_of(build)["wayfix_DIR"].startswith(str(self.prefix)))
        self.assertNotIn(f"-I{ROOT}", (build / "build.ninja").read_text())
        self.assert_example_equals_program(build / "localize_log")

    def test_a_later_release_still_serves_who_asks_for_the_first(self) -> None:
        (rule,) = self.prefix.rglob("wayfixConfigVersion.cmake")
        for version in ("0.2.0", "1.3.0"):
            later = re.sub(
                r'set\(PACKAGE_VERSION "[\d.]+"',
                f'set(PACKAGE_VERSION "{version}"',
                rule.read_text(),
            )
            (self.scratch / "rule.cmake").write_text(later)
            (self.scratch / "ask.cmake").write_text(
                "set(PACKAGE_FIND_VERSION 0.1)\n"
                'include("${CMAKE_CURRENT_LIST_DIR}/rule.cmake")\n'
                'message("${PACKAGE_VERSION_COMPATIBLE}")\n'
            )
            self.assertEqual(run("cmake", "-P", self.scratch / "ask.cmake").stderr, "TRUE\n")

    def test_the_example_links_through_fetch_content(self) -> None:
        repository, build = self.scratch / "repository", self.scratch / "parent"
        commit_copy_of_checkout(repository)
        # With the main build's options, its objects come from the compiler cache.
        main = cache_of(BUILD)
        flags = main["CMAKE_CXX_FLAGS"].replace(str(ROOT), str(build / "wayfix"))
        flags += " " + main["CMAKE_CXX_FLAGS_RELEASE"]
        parent = ROOT / "test/package/parent"
        configure_and_build(
            parent,
            build,
            WAYFIX_URL=repository.as_uri(),
            CMAKE_CXX_FLAGS=flags,
            CMAKE_CUDA_FLAGS=main.get("CMAKE_CUDA_FLAGS_RELEASE", ""),
            CMAKE_CXX_COMPILER_LAUNCHER=parent / "cached_compile.sh",
            CMAKE_EXPORT_COMPILE_COMMANDS="ON",
            CMAKE_UNITY_BUILD="ON",
            WAYFIX_CUDA=main["WAYFIX_CUDA"],
            WAYFIX_WARNINGS_AS_ERRORS=main["WAYFIX_WARNINGS_AS_ERRORS"],
        )
        self.assert_example_equals_program(build / "localize_log")
        self.assert_example_equals_program(build / "first_release/first_release")

        cache = cache_of(build)
        self.assertEqual(cache["CMAKE_BUILD_TYPE"], "")
        self.assertFalse({"CLI11_DIR", "GTest_DIR", "embree_DIR", "spdlog_DIR"} & set(cache))
        self.assertFalse(list((build / "wayfix/build").glob("bin/*")))
        run("cmake", "--install", build, "--prefix", self.scratch / "unasked")
        self.assertFalse((self.scratch / "unasked").exists())
        units = json.loads((build / "compile_commands.json").read_text())
        (command,) = [unit["command"] for unit in units if "localize_log" in unit["file"]]
        added = set(shlex.split(command)) - set(shlex.split(flags))
        self.assertEqual([flag for flag in added if re.match("-[DOWfm]", flag)], [])
