"""Getting ready to build: what CMake says of its libraries, and the scripts that fetch them. Nothing is downloaded."""

import shutil
import subprocess
import unittest
from pathlib import Path

from support import SOURCE, UserTest


class ConfigureTest(UserTest):
    def configure(self, module: str, *options: str, status: int = 0, **variables: object) -> str:
        """The system has nothing. CMake's line breaks are taken out of what it says."""
        self.write("project/CMakeLists.txt", f"""cmake_minimum_required(VERSION 3.25)
            project(P NONE)
            set(CMAKE_SYSROOT "{self.home}/system")
            include("{SOURCE}/cmake/{module}.cmake")""")
        generator = ["-GNinja"] if shutil.which("ninja") else []
        output = self.run_program("cmake", *generator, "-S", "project", "-B", "build", *options, status=status,
                                  **variables)
        return " ".join(output.split())


class Khronos(ConfigureTest):
    def prefix(self, name: str, vulkan: str = "1.4.341", spirv: str = "SpvCapabilityDescriptorHeapEXT",
               tools: str = "2026.1.1", glslang: tuple = (16, 2), xsimd: int = 14) -> Path:
        major, minor, patch = vulkan.split(".")
        files = {
            "include/vulkan/vulkan_core.h": f"#define VK_HEADER_VERSION {patch}\n#define VK_HEADER_VERSION_COMPLETE "
                                            f"VK_MAKE_API_VERSION(0, {major}, {minor}, VK_HEADER_VERSION)\n",
            "share/vulkan/registry/vk.xml": "",
            "include/spirv/unified1/spirv.h": spirv,
            "lib/pkgconfig/SPIRV-Tools.pc": f"Version: {tools}\n",
            "include/glslang/build_info.h": f"#define GLSLANG_VERSION_MAJOR {glslang[0]}\n"
                                            f"#define GLSLANG_VERSION_MINOR {glslang[1]}\n",
            "include/xsimd/config/xsimd_config.hpp": f"#define XSIMD_VERSION_MAJOR {xsimd}\n",
            **{f"lib/cmake/{each}/{each}Config.cmake": f'message(STATUS "{each} of {name}")'
               for each in ["SPIRV-Tools", "SPIRV-Tools-opt", "SPIRV-Tools-link", "glslang"]}}
        for path, text in files.items():
            self.write(f"{name}/{path}", text)
        return self.home / name

    def test_all_that_is_missing_is_named(self) -> None:
        output = self.configure("Khronos", status=1)
        for name in ["Vulkan-Headers 1.4.341", "SPIRV-Headers 1.4.341", "SPIRV-Tools 2026.1", "glslang 16.2",
                     "xsimd 14"]:
            self.assertIn(f"{name} or later: no prefix has ", output)
        self.assertIn("CMAKE_PREFIX_PATH", output)

    def test_all_that_is_too_old_is_named(self) -> None:
        self.prefix("system/usr", vulkan="1.4.340", spirv="SpvCapabilityShader", tools="2025.5.1", xsimd=8)
        output = self.configure("Khronos", status=1)
        for problem in ["vulkan_core.h is of 1.4.340", "spirv.h is older", "SPIRV-Tools.pc is of 2025.5.1",
                        "xsimd_config.hpp is of 8"]:
            self.assertIn(problem, output)
        self.assertNotIn("glslang", output)

    def test_later_versions_serve(self) -> None:
        self.prefix("system/usr", vulkan="1.5.2", tools="2030.1", glslang=(17, 0), xsimd=15)
        self.assertIn("glslang of system/usr", self.configure("Khronos"))

    def test_the_users_prefix_wins_over_the_system_and_the_cache(self) -> None:
        self.prefix("system/usr")
        self.configure("Khronos")
        for variable in ["VULKAN_SDK", "CMAKE_PREFIX_PATH"]:
            self.assertIn(f"SPIRV-Tools of {variable}", self.configure("Khronos", **{variable: self.prefix(variable)}))
        self.assertIn("SPIRV-Tools of mine", self.configure("Khronos", f"-DCMAKE_PREFIX_PATH={self.prefix('mine')}"))


class Llvm(ConfigureTest):
    def llvm(self, version: str, static_status: int = 0) -> Path:
        program = self.write(f"{version}/bin/llvm-config",
                             f"#!/bin/sh\n[ $1 = --version ] || exit {static_status}\necho {version}\n")
        program.chmod(0o755)
        return program

    def test_the_first_usable_one_is_taken(self) -> None:
        programs = [self.llvm("18.1.8"), self.llvm("23.1.0"), self.llvm("20.1.0", static_status=1), self.llvm("21.1.0")]
        prefixes = ";".join(str(program.parents[1]) for program in programs)
        self.assertIn("LLVM: 21.1.0", self.configure("Llvm", f"-DCMAKE_PREFIX_PATH={prefixes}"))

    def test_an_unusable_one_is_refused_unless_none_is_wanted(self) -> None:
        self.assertIn("needs LLVM 19 to 22",
                      self.configure("Llvm", f"-DSWIVEL_LLVM_CONFIG={self.llvm('18.1.8')}", status=1))
        self.assertIn("without the LLVM module", self.configure("Llvm", "-DSWIVEL_LLVM=OFF"))


@unittest.skipUnless(subprocess.run(SOURCE / "scripts/debian-release", capture_output=True).returncode == 0,
                     "this is not Debian 12 or 13")
class Download(UserTest):
    """apt sees only sources that are empty folders."""

    def setUp(self) -> None:
        super().setUp()
        shutil.copytree(SOURCE / "scripts", self.home / "scripts")
        self.write("etc/apt/sources.list", "")
        self.environment["APT_CONFIG"] = str(self.write("apt.conf", f'Dir "{self.home}";'))

    def download(self, status: int, **variables: object) -> str:
        return self.run_program("scripts/download-packages", status=status, **variables)

    def test_it_asks_the_machines_sources_for_forky(self) -> None:
        self.write("etc/apt/sources.list", "deb [arch=all] file:/nonexistent/one-line stable contrib main\n")
        self.write("etc/apt/sources.list.d/a.sources",
                   "Types: deb\nURIs: file:/nonexistent/deb822\nSuites: stable\nComponents: main\n")
        output = self.download(1)
        for mirror in ["one-line", "deb822"]:
            self.assertIn(f"file:/nonexistent/{mirror} forky", output)
        output = self.download(1, DEBIAN_MIRROR="file:/nonexistent/chosen")
        self.assertIn("file:/nonexistent/chosen forky", output)
        self.assertNotIn("deb822", output)

    def test_a_failure_keeps_the_last_download_and_says_what_to_do(self) -> None:
        stamp = self.write("build/dependencies/packages", "an older list\n")
        self.assertRegex(self.download(1), "DEBIAN_MIRROR.*spirv-headers")
        self.assertEqual(sorted((self.home / "build").rglob("*")), [stamp.parent, stamp])

    def test_a_second_run_needs_no_mirror(self) -> None:
        packages = self.run_program("scripts/list-packages", "khronos").split()
        self.write("build/dependencies/packages", " ".join(packages))
        self.assertEqual(self.download(0), "")

    def test_an_unknown_group_is_refused(self) -> None:
        self.assertIn("Choose from: aarch64 ", self.run_program("scripts/install-packages", "biuld", status=2))


if __name__ == "__main__":
    unittest.main()
