"""The LLVM module: when it is loaded, what it exports, and what happens without it."""

import re
import shutil
import unittest

from support import BUILD, UserTest

MODULE = "libvulkan_swivel_llvm.so"


class Module(UserTest):
    def setUp(self) -> None:
        super().setUp()
        self.run_program("cmake", "--install", BUILD, "--prefix", self.home / "stage")
        self.tree = (self.home / "stage").rename(self.home / "moved")
        [self.module] = self.tree.glob(f"lib*/**/{MODULE}")
        self.environment["VK_DRIVER_FILES"] = str(self.tree / "share/vulkan/icd.d/swivel_icd.json")

    def info(self) -> str:
        return re.search("(?m)^LLVM module +(.*)", self.run_program(self.tree / "bin/swivel", "info"))[1]

    def draw(self, tier: str = "compile", **variables: object) -> tuple[str, bytes]:
        """Gives the log and the picture."""
        shutil.rmtree(self.home / "frames", ignore_errors=True)
        log = self.run_program(self.tree / "bin/swivel", "run", "--frames", "frames", "--limit", 1, "--size", "32x24",
                               "--", BUILD / "bin/pre-rotation-example", "extension", SWIVEL_TIER=tier,
                               **{"SWIVEL_LOG": "info", **variables})
        return log, min((self.home / "frames").glob("*.png")).read_bytes()

    def test_it_is_loaded_only_to_compile(self) -> None:
        self.assertEqual(self.info(), str(self.module))
        self.assertNotIn(MODULE, self.draw("baseline", LD_DEBUG="files")[0])
        self.assertIn(MODULE, self.draw(LD_DEBUG="files")[0])

    def test_its_code_is_cached(self) -> None:
        self.assertIn("swivel: compiled ", self.draw()[0])
        log, _ = self.draw()
        self.assertIn("swivel: loaded ", log)
        self.assertNotIn("swivel: compiled ", log)

    def test_it_exports_one_symbol(self) -> None:
        symbols = self.run_program("nm", "--dynamic", "--defined-only", "--just-symbols", self.module)
        self.assertEqual(symbols.split(), ["swivelLlvmCompiler"])

    def test_without_it_the_picture_is_the_same(self) -> None:
        _, picture = self.draw()
        self.module.unlink()
        self.assertRegex(self.info(), f"none, so shaders .*{MODULE} is missing")
        for tier in ["compile", "auto"]:
            log, without = self.draw(tier)
            self.assertNotRegex(log, "swivel: (compiled|loaded) ")
            self.assertEqual(without, picture)
        self.assertNotIn("LLVM", self.draw(SWIVEL_LOG="warning")[0])

    def test_a_foreign_or_damaged_one_is_refused_with_one_warning(self) -> None:
        _, picture = self.draw()
        build_id = bytes.fromhex(re.search(r"Build ID: (\w+)", self.run_program("readelf", "-n", self.module))[1])
        foreign = self.module.read_bytes().replace(build_id, build_id[::-1])
        for contents, reason in [(foreign, "is from another build of Swivel"), (b"", "file too short")]:
            self.module.write_bytes(contents)
            self.assertIn(reason, self.info())
            log, without = self.draw(SWIVEL_LOG="warning")
            self.assertEqual(log.count(reason), 1)
            self.assertEqual(without, picture)


if __name__ == "__main__":
    unittest.main()
