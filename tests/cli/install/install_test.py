"""`cmake --install`, and find_package(Swivel), on a tree that has been moved."""

import platform
import shutil
import unittest
from pathlib import Path

from support import BUILD, SOURCE, UserTest


class InstalledTest(UserTest):
    def setUp(self) -> None:
        super().setUp()
        self.run_program("cmake", "--install", BUILD, "--strip", "--prefix", "/any prefix", DESTDIR=self.home / "stage")
        self.tree = (self.home / "stage/any prefix").rename(self.home / "it's moved")
        self.manifest = self.tree / "share/vulkan/icd.d/swivel_icd.json"


class Command(InstalledTest):
    def setUp(self) -> None:
        super().setUp()
        self.swivel = self.home / "link"
        self.swivel.symlink_to(self.tree / "bin/swivel")

    def test_the_loader_finds_the_manifest(self) -> None:
        for variable, value in [("VK_DRIVER_FILES", self.manifest), ("VK_ICD_FILENAMES", self.manifest),
                                ("XDG_DATA_DIRS", self.tree / "share")]:
            output = self.run_program(self.swivel, "info", **{variable: value})
            self.assertIn(f"It reads {self.manifest}.", output)
        self.assertIn(f"{self.tree}/share/swivel/vk_layer_settings.txt", output)

    def test_the_tree_is_found_when_the_running_executable_is_the_dynamic_linker(self) -> None:
        linker = "/lib/ld-linux-aarch64.so.1" if platform.machine() == "aarch64" else "/lib64/ld-linux-x86-64.so.2"
        output = self.run_program(linker, self.tree / "bin/swivel", "info", VK_DRIVER_FILES=self.manifest)
        self.assertIn(f"{self.tree}/share/swivel/vk_layer_settings.txt", output)

    def test_the_subcommands_use_the_tree(self) -> None:
        self.assertIn("s moved/share/vulkan", self.run_program(self.swivel, "demo"))
        self.assertIn("2025-01-01\n", self.run_program(self.swivel, "run", "--fixed-clock", "--", "date", "-uI"))
        example = BUILD / "bin/pre-rotation-example"
        self.run_program(self.swivel, "sweep", "--limit", 1, "--size", "32x24", "--", example, "extension")
        application = ["--size", "32x24", "--limit", "1", "--", example, "extension"]
        self.assertIn("5, 7", self.run_program(self.swivel, "trace", "--pixel", "5,7", *application))
        for folder in ["a", "b"]:
            self.run_program(self.swivel, "run", "--dump", folder, *application)
        self.run_program(self.swivel, "diff", "a", "b")
        case = self.run_program(self.swivel, "conform", "--list").split()[0]
        self.run_program(self.swivel, "conform", "--filter", case)
        self.assertIn(case.rpartition(".")[2], (self.home / "swivel-conform/junit.xml").read_text())

    def test_nothing_points_at_the_checkout(self) -> None:
        for name in ["LICENSE", "README.md", "docs/install.md", "examples/ctest/flag.cpp"]:
            self.assertTrue((self.tree / "share/doc/swivel" / name).exists(), name)
        for path in self.tree.rglob("*"):
            if path.suffix in (".json", ".cmake"):
                self.assertNotIn(f"{SOURCE}/", path.read_text())
            elif path.suffix == ".so" or path.parent.name == "bin":
                self.assertNotIn(f"{SOURCE}/", self.run_program("objdump", "-p", path))


class FindPackage(InstalledTest):
    def configure(self, source: Path, status: int = 0) -> str:
        generator = ["-GNinja"] if shutil.which("ninja") else []
        return self.run_program("cmake", *generator, "-S", source, "-B", "build", f"-DCMAKE_PREFIX_PATH={self.tree}",
                                status=status)

    def project(self, lines: str) -> Path:
        start = "cmake_minimum_required(VERSION 3.16)\nproject(P NONE)\nenable_testing()\nfind_package(Swivel)\n"
        return self.write("project/CMakeLists.txt", start + lines).parent

    def test_the_example(self) -> None:
        self.configure(self.tree / "share/doc/swivel/examples/ctest")
        self.run_program("cmake", "--build", "build")
        self.assertIn("0 tests failed out of 8", self.run_program("ctest", "--test-dir", "build", "-L", "swivel", "-V"))
        self.assertIn("\n1,270,270,200,320,", (self.home / "build/frames-270/frames.csv").read_text())
        self.assertTrue((self.home / "build/looks_the_same.sweep/contact-sheet.png").exists())
        self.assertIn('"verdict": "clean"', (self.home / "build/is_clean.check/report.json").read_text())
        self.assertIn("the VK_QCOM_render_pass_transform extension is enabled", self.run_program(
            self.tree / "bin/swivel", "check", "--profile", "android-2022", "--", self.home / "build/flag", status=1))

    def test_a_check_takes_its_files_from_the_source_folder(self) -> None:
        project = self.project("swivel_add_check(NAME t COMMAND true PROFILE android-2022 SUPPRESSIONS [[a b.txt]])")
        (project / "a b.txt").write_text("two words")
        self.configure(project)
        self.assertIn("a b.txt: line 1", self.run_program("ctest", "--test-dir", "build", "-V", status=8))

    def test_a_test_fails_where_its_program_does(self) -> None:
        self.configure(self.project("""
            swivel_add_test(NAME t COMMAND sh -c [[test -f swivel_icd.json || exit; test $SWIVEL_ORIENTATION != $X]]
                            ORIENTATIONS 0 180 WORKING_DIRECTORY "${Swivel_DIR}/../../vulkan/icd.d"
                            PROPERTIES ENVIRONMENT X=180)
            swivel_add_test(NAME files COMMAND cat "${Swivel_MANIFEST}" "${Swivel_LAYER_SETTINGS}" ORIENTATIONS 0)"""))
        output = self.run_program("ctest", "--test-dir", "build", status=8)
        self.assertIn("1 tests failed out of 3", output)
        self.assertIn("t.180 (Failed)", output)

    def test_golden_frames_are_written_compared_and_updated(self) -> None:
        def configure_with(mode: str, tolerance: int = 0) -> None:
            self.configure(self.project(f"""
                swivel_add_test(NAME t COMMAND "{BUILD}/bin/pre-rotation-example" {mode} ORIENTATIONS 0 90
                                GOLDEN [[my gold]] OPTIONS --limit 2 --size 32x24
                                DIFF_OPTIONS --tolerance {tolerance})"""))

        def ctest(status: int = 0, **variables: object) -> str:
            return self.run_program("ctest", "--test-dir", "build", "-R", "golden", "-V", status=status, **variables)

        configure_with("extension")
        self.assertIn("SWIVEL_UPDATE_GOLDEN=1", ctest(status=8))
        ctest(SWIVEL_UPDATE_GOLDEN=1)
        golden = self.home / "project/my gold"
        self.assertEqual(sorted(str(path.relative_to(golden)) for path in golden.rglob("*.png")),
                         [f"{degrees}/frame-000{frame}.png" for degrees in (0, 90) for frame in (1, 2)])
        self.assertIn("0 tests failed out of 4", ctest())

        # It is wrong only when it is rotated.
        configure_with("scissor")
        output = ctest(status=8)
        self.assertIn("1 tests failed out of 4", output)
        self.assertIn("t.90.golden (Failed)", output)
        self.assertTrue((self.home / "build/t.90.frames.png").exists())
        configure_with("scissor", tolerance=255)
        ctest()
        configure_with("scissor")
        ctest(SWIVEL_UPDATE_GOLDEN=1)
        ctest()

    def test_empty_arguments_are_kept(self) -> None:
        self.configure(self.project('swivel_add_test(NAME t COMMAND printf <%s> "" "" "a;" b "" ORIENTATIONS 0)'))
        self.assertIn("<><><a;><b><>swivel: ", self.run_program("ctest", "--test-dir", "build", "-V"))

    def test_slips_stop_the_configuration(self) -> None:
        for call, message in [("NAME t COMMAND true ORIENTATIONS 45", "'45' is no orientation"),
                              ("NAME t COMMAND true GOLDEN g OPTIONS --frames f", "leave out --frames"),
                              ("NAME t", "needs a NAME and a COMMAND"), ("t true", "unknown arguments")]:
            self.assertIn(message, self.configure(self.project(f"swivel_add_test({call})"), status=1))


if __name__ == "__main__":
    unittest.main()
