"""The .deb and the tarball."""

import re
import shutil
import unittest
from pathlib import Path

from support import BUILD, UserTest


class Packages(UserTest):
    def pack(self, generator: str, pattern: str) -> Path:
        self.run_program("cpack", "--config", BUILD / "CPackConfig.cmake", "-G", generator, "-B", self.home)
        [package] = self.home.glob(pattern)
        return package

    @unittest.skipUnless(shutil.which("dpkg-shlibdeps") and shutil.which("file"), "scripts/install-packages package")
    def test_the_deb_declares_every_library_that_it_names(self) -> None:
        package = self.pack("DEB", "*.deb")
        self.run_program("dpkg-deb", "--extract", package, "root")
        self.run_program("root/usr/bin/swivel", "info", XDG_DATA_DIRS=self.home / "root/usr/share")
        has_llvm = any(self.home.glob("root/**/libvulkan_swivel_llvm.so"))
        self.assertEqual(has_llvm, (BUILD / "libvulkan_swivel_llvm.so").exists())
        for notice in ["copyright", "notices/spirv-tools.txt"] + ["notices/llvm-19.txt"] * has_llvm:
            self.assertIn("Apache", (self.home / "root/usr/share/doc/swivel" / notice).read_text())

        depends = self.run_program("dpkg-deb", "--field", package, "Depends")
        self.assertNotRegex(depends, "llvm|clang|-dev")
        files = self.run_program("dpkg-query", "--listfiles", *[each.split()[0] for each in depends.split(",")])
        for binary in [self.home / "root/usr/bin/swivel", *self.home.glob("root/**/*.so")]:
            self.assertIn("no symbols", self.run_program("nm", binary))
            # Linked or opened, a library's name is in the file.
            for library in re.findall(rb"\0(lib[\w+-]+\.so\.\d\w*)(?=\0)", binary.read_bytes()):
                self.assertIn(f"/{library.decode()}\n", files)

    def test_the_tarball_brings_its_libraries(self) -> None:
        (self.home / "some where").mkdir()
        self.run_program("tar", "-xf", self.pack("TGZ", "*.tar.gz"), "-C", "some where", "--strip-components=1")
        tree = self.home / "some where"
        log = self.run_program(tree / "bin/swivel", "info", XDG_DATA_DIRS=tree / "share", LD_DEBUG="libs")
        for library in ["fmt", "spng", "stb", "tbb", "tinyexr"]:
            self.assertRegex(log, f"calling init: {re.escape(str(tree))}/.*/bundled/lib{library}.so")
        self.assertTrue(list(tree.glob("**/bundled/libastcenc.so.*")))
        self.assertFalse(list(tree.glob("**/bundled/libc.so.*")))


if __name__ == "__main__":
    unittest.main()
