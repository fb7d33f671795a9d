"""Opens reports in headless Chromium. tools/demo.sh must have run, with no argument."""

import json
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

ROOT = Path(__file__).resolve().parents[4]
DEMO = ROOT / "build/demo"
RUNS = ROOT / "test/tools/eval/data"
FUSED, LIDAR, GNSS = (20, 147, 74), (33, 102, 217), (217, 45, 58)
GOOD, PEAK = (47, 181, 106), (255, 250, 190)

PIXELS_OF_COLOUR = """
const [id, colour] = arguments;
const canvas = document.getElementById(id);
// Chromium warns when one canvas is read many times.
const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
copy.drawImage(canvas, 0, 0);
const { data, width } = copy.getImageData(0, 0, canvas.width, canvas.height);
const found = [];
for (let i = 0; i < data.length; i += 4) {
  if (data[i + 3] === 255 && colour.every((value, channel) => data[i + channel] === value)) {
    found.push([(i / 4) % width - width / 2, canvas.height / 2 - Math.floor(i / 4 / width)]);
  }
}
return found;
"""


def wayfix(*arguments: str | Path) -> str:
    return subprocess.check_output([ROOT / "build/bin/wayfix", *arguments], text=True)


class Report(unittest.TestCase):
    browser: webdriver.Chrome

    @classmethod
    def setUpClass(cls) -> None:
        options = webdriver.ChromeOptions()
        # The sandbox does not start as root or in most containers, and the pages are our own.
        for flag in ("--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage"):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        cls.browser = webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)
        cls.addClassCleanup(cls.browser.quit)

    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.browser.set_window_size(1280, 1800)

    def tearDown(self) -> None:
        self.assertEqual(self.browser.get_log("browser"), [])

    def open(self, run: Path, *options: str | Path) -> None:
        page = self.folder / "page.html"
        wayfix("report", run, "-o", page, *options)
        self.browser.get(page.as_uri())

    def open_demo(self) -> None:
        log = DEMO / "drive.mcap"
        self.open(DEMO / "run", "--map", DEMO / "map", "--reference", log, "--at", "5")

    def text(self, name: str) -> str:
        return str(self.browser.find_element(By.ID, name).text)

    def moment_s(self) -> float:
        return float(self.text("clock").removesuffix(" s"))

    def image(self, name: str) -> str:
        script = "return document.getElementById(arguments[0]).toDataURL()"
        return str(self.browser.execute_script(script, name))

    def pixels(self, name: str, colour: tuple[int, int, int]) -> list[list[float]]:
        """Right and up from the canvas's centre."""
        return list(self.browser.execute_script(PIXELS_OF_COLOUR, name, colour))

    def click(self, name: str, right: int = 0, up: int = 0) -> None:
        target = self.browser.find_element(By.ID, name)
        actions = webdriver.ActionChains(self.browser, duration=0)
        actions.move_to_element_with_offset(target, right, -up).click().perform()

    def test_the_demo_fills_every_panel_from_one_file(self) -> None:
        self.open_demo()
        score = json.loads(
            wayfix("eval", DEMO / "run", "--reference", DEMO / "drive.mcap", "--json")
        )
        self.assertLess(score["horizontal_rms_m"], 0.1)
        self.assertIn(f"RMS\n{100 * score['horizontal_rms_m']:.1f} cm", self.text("figures"))
        self.assertIn("simulated", self.text("about"))
        self.assertEqual(self.text("notices"), "")
        for name, colour in (
            ("track", GOOD),
            ("ellipses", FUSED),
            ("ellipses", LIDAR),
            ("ellipses", GNSS),
            ("posterior", PEAK),
            ("status", GOOD),
            ("rtk-state", GOOD),
            ("rejections", GOOD),
            ("horizontal", FUSED),
            ("match-time", LIDAR),
        ):
            self.assertGreater(len(self.pixels(name, colour)), 3, (name, colour))
        self.assertIn("LiDAR: used", self.text("frames-table"))
        self.assertIn("fixed", self.text("rtk-table"))
        self.assertRegex(self.text("timings-table"), r"real time\nPeak memory \d+ MiB")
        loaded = self.browser.execute_script("return performance.getEntriesByType('resource')")
        self.assertEqual(loaded, [])

        with_map = self.image("track")
        self.open(DEMO / "run", "--at", "5")
        self.assertGreater(len(with_map), 3 * len(self.image("track")))

    def test_each_way_of_choosing_the_moment_moves_the_panels(self) -> None:
        self.open_demo()
        self.assertEqual(self.moment_s(), 5)
        panels = ("track", "ellipses", "posterior", "horizontal")
        duration_s = float(self.browser.find_element(By.ID, "moment").get_attribute("max"))
        for name, right in (("moment", 300), ("horizontal", 23)):
            before = [self.image(panel) for panel in panels]
            self.click(name, right)
            for panel, image in zip(panels, before, strict=True):
                self.assertNotEqual(self.image(panel), image, (name, panel))
        self.assertAlmostEqual(self.moment_s(), duration_s / 2, delta=0.1)

        def step(key: str) -> int:
            webdriver.ActionChains(self.browser).send_keys(key).perform()
            return int(self.text("posterior-caption").split(":")[0].removeprefix("Sweep "))

        sweep = step(Keys.ARROW_RIGHT)
        self.assertEqual([step(Keys.ARROW_RIGHT), step(Keys.ARROW_LEFT)], [sweep + 1, sweep])

        # The demo drives west.
        west, north = min(self.pixels("track", GOOD))
        self.click("track", round(west), round(north))
        self.assertAlmostEqual(self.moment_s(), duration_s, delta=2)
        whole = self.image("track")
        self.click("follow")
        self.assertNotEqual(self.image("track"), whole)
        self.click("fit")
        self.assertEqual(self.image("track"), whole)

    def test_an_ellipse_and_the_posterior_lie_the_right_way_round(self) -> None:
        run = Path(shutil.copytree(RUNS / "run_v2", self.folder / "run"))
        table = (run / "sweeps.csv").read_text()
        (run / "sweeps.csv").write_text(table.replace("-0.182551", "0.95"))
        self.open(run, "--at", "0.04")
        outline = self.pixels("ellipses", LIDAR)
        (west, south), (east, north) = min(outline), max(outline)
        self.assertGreater(north - south, 0.6 * (east - west), "from south-west to north-east")
        # The match is 9 cm west and 6 cm north of the prior.
        self.assertLess(west + east, 0)
        self.assertGreater(south + north, 0)
        peak = self.pixels("posterior", PEAK)
        self.assertLess(min(peak)[0], -25 - 6, "west of the middle cell, left of the scale")

    def test_a_version_one_run_says_what_is_missing(self) -> None:
        self.open(RUNS / "run_v1")
        self.assertIn("format version 1", self.text("notices"))
        self.assertIn("without --reference", self.text("notices"))
        self.assertIn("without --map", self.text("track-caption"))
        self.assertIn("GNSS missing", self.text("ellipses-caption"))
        self.assertIn("missing", self.text("timings-table"))
        self.assertTrue(self.pixels("horizontal", FUSED))
        self.assertNotIn("error", self.text("timeline"))

    def test_the_users_text_stays_text(self) -> None:
        markup = "</script><!--<script><img src=x>&amp;{{data}}\\'\"é"
        run = Path(shutil.copytree(RUNS / "run_v2", self.folder / "<b>a run<" / "b>&lt;"))
        summary = json.loads((run / "summary.json").read_text())
        summary.update(source=markup, backend=markup, matches={markup: 1})
        (run / "summary.json").write_text(json.dumps(summary))
        table = (run / "sweeps.csv").read_text()
        (run / "sweeps.csv").write_text(table.replace(",used,", ",<img src=y>,"))
        self.open(run)
        self.assertEqual(self.text("name"), str(run))
        for name in ("about", "matcher-table", "timings-table"):
            self.assertIn(markup, self.text(name))
        for name in ("timeline", "ellipses-caption"):
            self.assertIn("<img src=y>", self.text(name))
        self.assertEqual(self.browser.find_elements(By.CSS_SELECTOR, "img, header b"), [])

    def test_a_narrow_window_needs_no_sideways_scrolling(self) -> None:
        self.open_demo()
        phone = {"width": 360, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
        self.addCleanup(self.browser.execute_cdp_cmd, "Emulation.clearDeviceMetricsOverride", {})
        self.browser.refresh()
        width = self.browser.execute_script("return document.documentElement.scrollWidth")
        self.assertLessEqual(width, 360)
        self.assertTrue(self.pixels("posterior", PEAK))
