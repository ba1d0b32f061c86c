"""The HTML report, used with a mouse and a keyboard in headless Chromium."""

import os
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from browser import CHROMIUM, Browser

BUILD = Path(os.environ.get("SWIVEL_TEST_BUILD", Path(__file__).resolve().parents[3] / "build")).resolve()
SAMPLE = BUILD / "tests" / "cli" / "report" / "sample-report"
MARKUP = "</script><img src=x onerror=\"document.title='run'\"><!-- &amp; \ufffd"
REFERENCE, ACTUAL, DIFFERENCE = (f"canvas[aria-label={name}]" for name in ("Reference", "Actual", "Difference"))
MISTAKEN = ("pre-rotation-example", "scissor")
WORST_COLOR, ALLOWED_COLOR = (255, 225, 60), (60, 130, 230)

browser = Browser()
scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
folder = Path(scratch.name)


def setUpModule() -> None:
    unittest.addModuleCleanup(scratch.cleanup)
    if not CHROMIUM:
        raise unittest.SkipTest("chromium is not installed")
    subprocess.run([SAMPLE, folder / "sample.html"], check=True)
    browser.start(folder / "profile")
    unittest.addModuleCleanup(browser.close)


def middle_of(canvas: str) -> tuple[int, ...]:
    x, y = browser.ask(canvas, "width") // 2, browser.ask(canvas, "height") // 2
    return tuple(browser.ask(canvas, f"getContext('2d').getImageData({x}, {y}, 1, 1).data.values().toArray()")[:3])


def pixel() -> tuple[int, ...]:
    return tuple(browser.ask(f"[name={axis}]", "valueAsNumber") for axis in "xy")


def values(within: str = "main") -> list[list[str]]:
    return [browser.texts(f"{within} .values tr:nth-child({row}) td") for row in (2, 3, 4)]


def title() -> str:
    return str(browser.ask("h2", "firstChild.data"))


class PageTest(unittest.TestCase):
    def tearDown(self) -> None:
        errors, browser.errors = browser.errors, []
        self.assertEqual(errors, [])


class Comparison(PageTest):
    def setUp(self) -> None:
        browser.open(folder / "sample.html", until="canvas")

    def test_it_opens_at_the_worst_pixel_of_the_first_difference(self) -> None:
        self.assertEqual(title(), "Draw 7: vkCmdDraw")
        self.assertEqual(browser.texts("#list details[open] summary"), ["Frame 609 same1 different"])
        self.assertEqual(browser.texts("#filters label"), [" 599 same", " 2 different", " 399 not judged"])
        self.assertEqual(pixel(), (901, 603))
        self.assertEqual(values(), [["100 (0.39216)", "50 (0.19608)", "64 (0.25098)", "255 (1)"],
                                    ["100 (0.39216)", "50 (0.19608)", "192 (0.75294)", "255 (1)"],
                                    ["", "", "+128 (0.50196)", ""]])
        self.assertEqual(browser.texts(".legend span"), ["2073598 equal", "1 allowed",
                                                         "1 wrong, by up to 128 of 255"])

    def test_markup_stays_text(self) -> None:
        browser.click("main > details:last-child summary")
        self.assertEqual(browser.texts("main pre")[-1], "void main() {}\n// " + MARKUP)
        self.assertEqual(browser.texts("#list h4")[-1], "scene > " + MARKUP)
        self.assertEqual(browser.texts("#facts dd"), [MARKUP])
        self.assertEqual((browser.count("img"), browser.evaluate("document.title")), (0, "swivel compare: different"))

    def test_one_wrong_pixel_shows_when_zoomed_out(self) -> None:
        self.assertTrue(browser.ask(DIFFERENCE, "getContext('2d').getImageData(0, 0, 999, 999).data.includes(225)"))

    def test_zoom_channel_and_range(self) -> None:
        browser.click("[name=worst]")
        self.assertEqual(browser.texts("[name=zoom]"), ["1600%"])
        self.assertEqual([middle_of(it) for it in (REFERENCE, ACTUAL, DIFFERENCE)],
                         [(100, 50, 64), (100, 50, 192), WORST_COLOR])
        browser.click("[name=in]")
        self.assertEqual(browser.texts("[name=zoom]"), ["3200%"])
        browser.ask("[name=channel]", "focus()")
        browser.press("ArrowDown")
        self.assertEqual((middle_of(ACTUAL), browser.texts("[name=mark]")), ((100, 100, 100), ["equal"]))
        browser.type("[name=high]", "0.5")
        self.assertEqual(middle_of(ACTUAL), (200, 200, 200))
        browser.click("[name=stretch]")
        self.assertEqual(middle_of(ACTUAL), (round(100 * 255 / 239),) * 3)
        browser.click("[name=reset]")
        self.assertEqual(middle_of(ACTUAL), (100, 100, 100))
        browser.click("[name=fit]")
        width = browser.ask(ACTUAL, "width")
        self.assertEqual(browser.texts("[name=zoom]"), [f"{round(100 * width / 1920)}%"])
        browser.click("[name=large]")
        self.assertGreater(browser.ask(ACTUAL, "width"), 3 * width)

    def test_the_mouse_reads_chooses_pans_and_zooms(self) -> None:
        browser.click("[name=worst]")
        browser.mouse("mouseMoved", ACTUAL, 7 * 16, -16)
        self.assertEqual((pixel(), values()[1][0]), ((908, 602), "101 (0.39608)"))
        browser.mouse("mouseMoved", "h2")
        self.assertEqual(pixel(), (901, 603))
        browser.mouse("mousePressed", ACTUAL, button="left", clickCount=1)
        browser.mouse("mouseMoved", ACTUAL, 48, 0, button="left", buttons=1)
        browser.mouse("mouseReleased", ACTUAL, 48, 0, button="left", clickCount=1)
        browser.click(REFERENCE)
        browser.mouse("mouseWheel", REFERENCE, deltaX=0, deltaY=200)
        browser.mouse("mouseMoved", "h2")
        self.assertEqual(browser.texts("[name=zoom]"), ["800%"])
        self.assertEqual(browser.texts(".trace code"), ["swivel trace --native --pixel 898,603 -- app X,Y"])

    def test_the_keyboard_reaches_any_pixel(self) -> None:
        browser.ask("[name=large]", "focus()")
        browser.press("Tab", "ArrowRight", "ArrowUp", "+", "+")
        self.assertEqual((pixel(), browser.texts("[name=zoom]")), ((902, 602), ["50%"]))
        browser.type("[name=x]", "99999")
        browser.press("Enter")
        self.assertEqual(pixel(), (2019, 602))

    def test_a_trace_leads_to_its_pixel(self) -> None:
        self.assertEqual(browser.texts("main pre"), ["History of native pixel (116, 208)"])
        browser.click("[name=show]")
        self.assertEqual((pixel(), middle_of(DIFFERENCE)), ((116, 208), ALLOWED_COLOR))

    def test_the_list_is_walked_searched_and_filtered(self) -> None:
        for keys, wanted in (("j", 601), ("kk", 599), ("nn", 900), (("/", *"e 12 shadows", "Enter"), 115)):
            browser.press(*keys)
            self.assertEqual(title(), f"Command {wanted}: vkCmdBeginRenderPass")
        browser.click("#list a[aria-current]")
        browser.press("ArrowDown")
        self.assertEqual(browser.evaluate("document.activeElement.hash"), "#command-125")
        browser.type("#search", "vk")
        browser.click("[name=same]")
        browser.click("[name='not judged']")
        self.assertEqual(browser.count("#list a"), 2)
        browser.click("[name=different]")
        self.assertEqual(browser.texts("#list"), ["Nothing matches."])

    def test_values_are_exact_in_every_kind_of_format(self) -> None:
        browser.open(folder / "sample.html", "#command-900")
        expected = [[["0.1", "-0", "1e+30", "1"], ["0.10000001", "NaN", "-Infinity", "1"]],
                    [["1"], ["-2.5"]],
                    [["16777214 (0.99999994)"], ["16777215 (1)"]],
                    [["4294967295"], ["4294967293"]],
                    [["-32768", "7"], ["32767", "7"]],
                    [["-127 (-1)"], ["127 (1)"]],
                    [["31 (1)", "0 (0)", "0 (0)"], ["0 (0)", "63 (1)", "0 (0)"]],
                    [["0 (0)"], ["0 (0)"]]]
        for number, rows in enumerate(expected, 1):
            output = f"main > details:nth-of-type({number})"
            if not browser.ask(output, "open"):
                browser.click(output + " summary")
            browser.wait_for(output + " canvas")
            self.assertEqual(values(output)[:2], rows)
        self.assertEqual(browser.texts(".legend")[-1], "The sizes differ: 2x1 and 1x2.")


class Limits(PageTest):
    def test_pictures_that_do_not_fit_are_left_out_but_never_the_first_difference(self) -> None:
        path = folder / "noise.html"
        subprocess.run([SAMPLE, path, "noise"], check=True)
        self.assertLess(path.stat().st_size, 36 << 20)
        browser.open(path, until="canvas")
        browser.evaluate("location.hash = 'command-5'")
        browser.settle()
        self.assertIn("The pictures are left out", browser.texts("main")[0])

    def test_without_scripts_the_failures_still_show(self) -> None:
        browser.call("Emulation.setScriptExecutionDisabled", value=True)
        self.addCleanup(browser.call, "Emulation.setScriptExecutionDisabled", value=False)
        browser.call("Page.navigate", url=(folder / "sample.html").as_uri())
        while browser.evaluate("document.readyState == 'complete' && location.protocol") != "file:":
            time.sleep(0.02)
        self.assertIn("Draw 7: vkCmdDraw: different", browser.evaluate("document.body.innerText"))


class Commands(PageTest):
    def swivel(self, *arguments: str, status: int = 1, **variables: str) -> None:
        variables |= {"SWIVEL_CACHE": "off", "PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}"}
        done = subprocess.run([BUILD / "bin" / "swivel", *arguments], cwd=folder, env=os.environ | variables,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        self.assertEqual(done.returncode, status, done.stdout)

    def test_conform_leads_with_causes(self) -> None:
        self.swivel("conform", "--filter=blit.*.interior", SWIVEL_TEST_FAULT="transforms-ignored",
                    VK_LAYER_PATH=str(BUILD / "tests" / "support" / "fault_layer"),
                    VK_INSTANCE_LAYERS="VK_LAYER_SWIVEL_faults")
        browser.open(folder / "swivel-conform" / "report.html", "#blit.linear.interior.identity", until="canvas")
        self.assertEqual(browser.texts(".legend span")[-1], "0 wrong")
        cause = "The driver advertises VK_QCOM_rotated_copy_commands but ignores it"
        self.assertEqual(browser.texts("#leads a"), [cause + " (6 failures)"])
        self.assertEqual(browser.texts("#list summary")[0], cause + "6 failed")
        browser.click("#leads a")
        browser.wait_for("canvas")
        self.assertEqual((title(), browser.texts("[name=mark]")), ("blit.nearest.interior.rotate90", ["wrong"]))

    def test_sweep_shows_the_frame_that_went_wrong(self) -> None:
        self.swivel("sweep", "--limit=1", "--", *MISTAKEN)
        browser.open(folder / "swivel-sweep" / "report.html", until="canvas")
        self.assertEqual((title(), browser.texts("[name=mark]")), ("90 degrees", ["wrong"]))

    def test_check_shows_a_finding_with_its_fix_and_pictures(self) -> None:
        self.swivel("check", "--limit=1", "--", *MISTAKEN)
        browser.open(folder / "swivel-check" / "report.html", "#pre-rotation-1", until="canvas")
        self.assertEqual(browser.texts("main dt"), ["culprit", "fix", "seen"])


if __name__ == "__main__":
    unittest.main()
