"""`swivel info`. Its exit status is the real loader's verdict, so each case also checks the rule that it explains."""

import json
import os
import platform
import shutil
import stat
import unittest
from pathlib import Path

from support import BUILD, SWIVEL, VERSION, UserTest

MANIFEST = BUILD / "swivel_icd.json"
LIBRARY = BUILD / "libvulkan_swivel.so"


def is_installed() -> bool:
    return any(Path(root, "share/vulkan/icd.d/swivel_icd.json").exists() for root in ["/usr", "/usr/local"])


class InfoTest(UserTest):
    def seen(self, **variables: object) -> str:
        output = self.run_program(SWIVEL, "info", **variables)
        self.assertIn("The loader sees Swivel", output)
        return output

    def unseen(self, *expected: str, **variables: object) -> str:
        reasons = self.run_program(SWIVEL, "info", status=1, **variables).partition("does not see Swivel")[2]
        for text in expected:
            self.assertIn(text, reasons)
        return reasons

    def manifest(self, library: object = LIBRARY, name: str = "swivel_icd.json", api: str = "1.3.0") -> Path:
        driver = {"library_path": str(library), "api_version": api}
        return self.write(name, json.dumps({"file_format_version": "1.0.0", "ICD": driver}))


class Facts(InfoTest):
    def test_version_level_threads_and_settings(self) -> None:
        level = "neon" if platform.machine() == "aarch64" else "sse2"
        output = self.seen(VK_DRIVER_FILES=MANIFEST, SWIVEL_ISA=level.upper(), SWIVEL_THREADS=3, SWIVEL_ORIENTATION=90)
        for row in [f"Version +{VERSION}", f"CPU level +{level}", "Threads +3", "SWIVEL_ORIENTATION +90",
                    r"SWIVEL_TIER +- \(auto\)", r"Loader +/.*libvulkan.so.1 \(1\.", "Devices +Swivel"]:
            self.assertRegex(output, f"(?m)^{row}")
        self.assertNotIn("another copy", output)

    def test_bad_settings_are_named_once(self) -> None:
        output = self.seen(VK_DRIVER_FILES=MANIFEST, SWIVEL_ORIENTATION=45, SWIVEL_THREAD=2)
        self.assertRegex(output, 'SWIVEL_ORIENTATION +"45" is ignored: use one of 0, 90, 180, 270')
        self.assertRegex(output, "SWIVEL_THREAD +is ignored: there is no such setting")
        self.assertEqual(output.count('"45"'), 1)

    def test_cache(self) -> None:
        self.assertRegex(self.seen(VK_DRIVER_FILES=MANIFEST, SWIVEL_CACHE="off"), "Cache +off")
        self.assertIn(f"{self.home}/.cache/swivel: 0 entries", self.seen(VK_DRIVER_FILES=MANIFEST))
        self.assertFalse((self.home / ".cache/swivel").exists())
        folder = self.write("code/routine-0", "x" * 2**19).parent
        folder.chmod(0o700)
        self.assertRegex(self.seen(VK_DRIVER_FILES=MANIFEST, SWIVEL_CACHE=folder), r"code: 1 entry, 0.5 of \d+ MiB\n")
        folder.chmod(0o777)
        self.assertIn("nothing is added, because", self.seen(VK_DRIVER_FILES=MANIFEST, SWIVEL_CACHE=folder))


class Search(InfoTest):
    def test_each_variable_finds_it(self) -> None:
        for variable in ["VK_DRIVER_FILES", "VK_ICD_FILENAMES", "VK_ADD_DRIVER_FILES"]:
            self.assertIn(f"It reads {MANIFEST}.", self.seen(**{variable: f"/missing.json:{MANIFEST}"}))

    def test_each_usual_folder_finds_it(self) -> None:
        for folder in [".config", ".local/share", "share"]:
            manifest = self.manifest(name=f"{folder}/vulkan/icd.d/renamed.json")
            self.assertIn(f"It reads {manifest}, which is another copy's", self.seen())
            manifest.unlink()

    def test_not_on_the_search_path_and_the_cure_works(self) -> None:
        reasons = self.unseen("none of the folders", f"{self.home}/share/vulkan/icd.d", "leaves out /usr/share")
        self.run_program("sh", "-c", reasons.splitlines()[-1] + '; "$0" info', SWIVEL)

    def test_variable_names_another_driver(self) -> None:
        other = self.manifest("libother.so", "other.json")
        self.unseen(f"VK_ICD_FILENAMES is set, so the loader looks only at {other}", VK_ICD_FILENAMES=other)
        self.unseen("VK_ICD_FILENAMES is ignored while VK_DRIVER_FILES", "export VK_DRIVER_FILES=",
                    VK_DRIVER_FILES=other, VK_ICD_FILENAMES=MANIFEST)
        self.unseen("VK_ADD_DRIVER_FILES is ignored", VK_ICD_FILENAMES=other, VK_ADD_DRIVER_FILES=MANIFEST)

    def test_variable_names_no_manifest(self) -> None:
        self.unseen("names /missing/swivel_icd.json: No such file", VK_DRIVER_FILES="/missing/swivel_icd.json")
        self.unseen("Give an absolute path", VK_DRIVER_FILES="build/swivel_icd.json")
        self.unseen("reads only *.json", VK_DRIVER_FILES=LIBRARY)
        self.unseen("set but empty", VK_DRIVER_FILES="")

    def test_filters(self) -> None:
        self.environment["VK_DRIVER_FILES"] = str(MANIFEST)
        self.unseen("VK_LOADER_DRIVERS_SELECT=swivel rules out swivel_icd.json", VK_LOADER_DRIVERS_SELECT="swivel")
        self.unseen("VK_LOADER_DRIVERS_SELECT=sw*json rules out", VK_LOADER_DRIVERS_SELECT="sw*json")
        self.unseen("VK_LOADER_DRIVERS_DISABLE=x,SWIVEL* rules out", VK_LOADER_DRIVERS_DISABLE="x,SWIVEL*")
        self.assertIn("It reads", self.seen(VK_LOADER_DRIVERS_DISABLE="*", VK_LOADER_DRIVERS_SELECT="*swivel*"))

    def test_sudo(self) -> None:
        self.unseen("sudo drops", SUDO_USER="someone")

    def test_a_privileged_program_ignores_the_variables(self) -> None:
        if os.geteuid() != 0 or os.statvfs(self.home).f_flag & os.ST_NOSUID:
            self.skipTest("it cannot make a set-group-ID program")
        if "NoNewPrivs:\t1" in Path("/proc/self/status").read_text() or is_installed():
            self.skipTest("the bit has no effect, or Swivel is installed")
        program = Path(shutil.copy(SWIVEL, self.home))
        os.chown(program, -1, 65534)
        program.chmod(stat.S_ISGID | 0o755)
        self.assertIn("ignores its environment", self.run_program(program, "info", status=1, VK_DRIVER_FILES=MANIFEST))


class Damage(InfoTest):
    def test_no_loader(self) -> None:
        self.environment["LD_LIBRARY_PATH"] = str(self.write("lib/libvulkan.so.1", "").parent)
        self.unseen("no working Vulkan loader", "libvulkan1", VK_DRIVER_FILES=MANIFEST)
        self.assertIn("no working Vulkan loader", self.run_program(SWIVEL, "demo", status=2))

    def test_bad_json(self) -> None:
        for text, expected in [("", "not valid JSON"), ('{\n"ICD": {', "line 2"), ("[]", "file_format_version"),
                               ('{"file_format_version": "1.0.0", "ICD": {}}', 'lacks the string "library_path"')]:
            self.unseen(expected, VK_DRIVER_FILES=self.write("swivel_icd.json", text))

    def test_library_is_missing(self) -> None:
        self.unseen("library /missing/libvulkan_swivel.so: No such",
                    VK_DRIVER_FILES=self.manifest("/missing/libvulkan_swivel.so"))
        self.unseen("That path is relative", VK_DRIVER_FILES=self.write("copy.json", MANIFEST.read_text()))

    def test_library_is_no_driver(self) -> None:
        self.unseen("does not load", VK_DRIVER_FILES=self.manifest(self.write("empty.so", "")))
        self.unseen("not a Vulkan driver", VK_DRIVER_FILES=self.manifest("libm.so.6"))

    def test_library_lacks_a_dependency(self) -> None:
        needy = self.home / "libvulkan_swivel.so"
        needy.write_bytes(LIBRARY.read_bytes().replace(b"libtbb.so", b"libxyz.so"))
        self.assertRegex(self.unseen(VK_DRIVER_FILES=self.manifest(needy)), "does not load: libxyz.so.*No such file")

    def test_otherwise_the_loader_is_quoted(self) -> None:
        # The loader passes over a manifest for another variant of the API.
        self.unseen("are in order", "The loader says: ", VK_DRIVER_FILES=self.manifest(api="1.1.3.0"))


if __name__ == "__main__":
    unittest.main()
