"""Plants each breach of the layout in a small tree."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

LAYOUT = Path(__file__).resolve().parents[3] / "tools/dev/layout.py"
SOUND = {
    "core/base/a.h": "",
    "core/geo/a.h": '#include "core/base/a.h"\n#include "wayfix/v1/rig.pb.h"\n',
    "core/lidar/a.h": '#include <vector>\n#include "core/geo/a.h"\n',
    "core/mapping/a.h": "",
}


def complaints(planted: dict[str, str]) -> str:
    with tempfile.TemporaryDirectory() as root:
        for name, text in (SOUND | planted).items():
            Path(root, name).parent.mkdir(parents=True, exist_ok=True)
            Path(root, name).write_text(text)
        result = subprocess.run([sys.executable, LAYOUT, root], capture_output=True, text=True)
    assert result.returncode == (1 if result.stderr else 0)
    return result.stderr


class LayoutTest(unittest.TestCase):
    def test_a_sound_tree_passes(self) -> None:
        self.assertEqual(complaints({}), "")

    def test_each_breach_is_named_with_its_rule(self) -> None:
        for file, header, rule in [
            ("core/geo/b.cc", '"core/lidar/a.h"', "only the rows above it"),
            ("core/geo/b.cc", "<core/lidar/a.h>", "only the rows above it"),
            ("core/geo/b.cc", '"a.h"', "real path"),
            ("core/geo/b.cc", '"wayfix/base/a.h"', "real path"),
            ("core/geo/b.cc", '"core/geo/../lidar/a.h"', "real path"),
            ("core/new/b.cc", '"core/base/a.h"', "every folder has a row"),
            ("cuda/b.cu", '"core/lidar/a.h"', "the back-end interface alone"),
            ("tools/sim/b.cc", '"core/geo/a.h"', "shares no code"),
            ("core/runtime/b.cc", '"core/mapping/a.h"', "does not link the map builder"),
        ]:
            with self.subTest(file=file, header=header):
                text = complaints({file: f"\n#include {header}\n"})
                self.assertRegex(text, f"^{file}:2: .*{rule}")

    def test_a_cycle_within_a_row_is_named(self) -> None:
        self.assertIn("no cycle", complaints({"core/base/b.cc": '#include "core/geo/a.h"\n'}))
