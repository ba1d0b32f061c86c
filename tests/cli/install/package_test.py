"""The .deb and the tarball."""

import os
import platform
import re
import shutil
import subprocess
import unittest
from pathlib import Path

from support import BUILD, SWIVEL, UserTest

ALL_FROM_DEBIAN = os.environ["ALL_FROM_DEBIAN"] == "1"
SYSTEM_LIBRARIES = r"ld-linux.*|lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+)\.so\.\d"
# glibc 2.34, and the libraries of GCC 11.
NEWEST_VERSIONS = {"GLIBC": [2, 34], "GLIBCXX": [3, 4, 29], "CXXABI": [1, 3, 13], "GCC": [11, 0]}
ISOLATE = ["unshare", "--map-root-user", "--mount"]


class PackageTest(UserTest):
    def pack(self, generator: str, pattern: str) -> Path:
        self.run_program("cpack", "--config", BUILD / "CPackConfig.cmake", "-G", generator, "-B", self.home)
        [package] = self.home.glob(pattern)
        return package


@unittest.skipUnless(ALL_FROM_DEBIAN, "some libraries are not Debian's")
class Deb(PackageTest):
    def test_it_declares_every_library_that_it_names(self) -> None:
        package = self.pack("DEB", "*.deb")
        self.run_program("dpkg-deb", "--extract", package, "root")
        self.run_program("root/usr/bin/swivel", "info", XDG_DATA_DIRS=self.home / "root/usr/share")
        has_llvm = any(self.home.glob("root/**/libvulkan_swivel_llvm.so"))
        self.assertEqual(has_llvm, (BUILD / "libvulkan_swivel_llvm.so").exists())
        notices = {"copyright": "Apache", "notices/spirv-tools.txt": "Apache", "notices/libxsimd.txt": "BSD",
                   "notices/glslang.txt": "BSD", "notices/libvulkan.txt": "Apache", "notices/zlib1g.txt": "Gailly"}
        for pattern, word in {**notices, **({"notices/llvm-*.txt": "Apache"} if has_llvm else {})}.items():
            [notice] = (self.home / "root/usr/share/doc/swivel").glob(pattern)
            self.assertIn(word, notice.read_text())

        self.assertEqual(self.run_program("dpkg-deb", "--field", package, "Architecture"),
                         self.run_program("dpkg", "--print-architecture"))
        depends = self.run_program("dpkg-deb", "--field", package, "Depends")
        self.assertNotRegex(depends, "llvm|clang|-dev")
        files = self.run_program("dpkg-query", "--listfiles", *[each.split()[0] for each in depends.split(",")])
        for binary in [self.home / "root/usr/bin/swivel", *self.home.glob("root/**/*.so")]:
            self.assertIn("no symbols", self.run_program("nm", binary))
            # Linked or opened, a library's name is in the file.
            for library in re.findall(rb"\0(lib[\w+-]+\.so\.\d\w*)(?=\0)", binary.read_bytes()):
                self.assertIn(f"/{library.decode()}\n", files)


class Tarball(PackageTest):
    def setUp(self) -> None:
        super().setUp()
        self.root = self.home / "root"
        self.tree = self.root / "some where"
        self.tree.mkdir(parents=True)
        self.run_program("tar", "-xf", self.pack("TGZ", "*.tar.gz"), "-C", self.tree, "--strip-components=1")
        self.binaries = [self.tree / "bin/swivel", *self.tree.glob("lib*/**/*.so*")]

    def test_it_brings_its_libraries(self) -> None:
        log = self.run_program(self.tree / "bin/swivel", "info", XDG_DATA_DIRS=self.tree / "share", LD_DEBUG="libs")
        for library in ["fmt", "spng", "stb", "tbb", "tinyexr", "z"]:
            self.assertRegex(log, f"calling init: {re.escape(str(self.tree))}/.*/bundled/lib{library}.so")
        bundled = {path.name for path in self.tree.glob("**/bundled/*")}
        needed = set(re.findall(r"NEEDED +(\S+)", self.run_program("objdump", "-p", *self.binaries)))
        self.assertEqual(bundled, {name for name in needed if not re.fullmatch(SYSTEM_LIBRARIES, name)})

    @unittest.skipUnless(ALL_FROM_DEBIAN and platform.libc_ver() == ("glibc", "2.36"), "it is not made on Debian 12")
    def test_it_needs_no_more_than_glibc_2_34_and_libstdcxx_11(self) -> None:
        for binary in self.binaries:
            self.assertNotIn("RELR", self.run_program("readelf", "--dynamic", binary))
            needs = self.run_program("readelf", "--version-info", "--wide", binary).partition("Version needs")[2]
            versions = re.findall(f"Name: ({'|'.join(NEWEST_VERSIONS)})_(\\S+)", needs)
            self.assertTrue(versions, binary)
            for family, number in versions:
                self.assertLessEqual([int(part) for part in number.split(".")], NEWEST_VERSIONS[family],
                                     f"{binary.name} needs {family}_{number}")

    def test_it_runs_the_demo_in_a_bare_root(self) -> None:
        if subprocess.run([*ISOLATE, "true"], capture_output=True).returncode != 0:
            self.skipTest("this user may not make namespaces")
        # The root gets the Vulkan loader, the C and C++ libraries, and nothing else.
        log = self.run_program(SWIVEL, "info", VK_DRIVER_FILES=BUILD / "swivel_icd.json", LD_DEBUG="libs")
        libraries = self.root / "libraries"
        libraries.mkdir()
        for path in map(Path, re.findall("calling init: (.*)", log)):
            if re.fullmatch(f"{SYSTEM_LIBRARIES}|libvulkan.so.1", path.name):
                folder = self.root / path.parent.relative_to("/") if path.name.startswith("ld-") else libraries
                folder.mkdir(parents=True, exist_ok=True)
                shutil.copy(path, folder)
        (self.root / "proc").mkdir()

        log = self.run_program(*ISOLATE, "sh", "-ec", 'mount --rbind /proc root/proc; unshare --root=root "$@"', "sh",
                               "/some where/bin/swivel", "demo", "--output", "/demo.png",
                               LD_LIBRARY_PATH="/libraries", SWIVEL_CACHE="off")
        self.assertNotIn("swivel: ", log)
        self.run_program(SWIVEL, "demo", "--output", "expected.png")
        self.assertEqual((self.root / "demo.png").read_bytes(), (self.home / "expected.png").read_bytes())


if __name__ == "__main__":
    unittest.main()
