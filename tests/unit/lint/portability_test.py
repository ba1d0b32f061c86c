"""The lint step's rule on x86 and Arm names and POSIX headers."""

import contextlib
import io
import sys
import tempfile
import unittest
from pathlib import Path
from unittest import mock

sys.path.insert(0, str(Path(__file__).resolve().parents[3] / "tools/lint"))
import portability  # noqa: E402

X86 = ["if (level == Isa::Avx512) return;", "bool isSse2();", "// AVX-512 is faster.", "#ifdef __SSE4_1__",
       "_mm256_movemask_ps(low);", "_mm_sfence();", "__m128i words;", "#include <immintrin.h>", "#include <cpuid.h>",
       '"x86-64-v3"', '"llvm.x86.vcvtps2ph.256"', "__builtin_ia32_pause();", '__builtin_cpu_supports("fma")']
ARM = ["if (level == Isa::Neon) return;", "#include <arm_neon.h>", "#ifdef __ARM_NEON", "uint8x16_t bytes;",
       '"llvm.aarch64.neon.tbl4"']
POSIX = ["#include <unistd.h>", "#include <sys/mman.h>", "#  include <dlfcn.h>", '#include "pthread.h"',
         "#include <linux/futex.h>"]
PORTABLE = ["#include <xxhash.h>", "#include <ctime>", "#include <vulkan/vulkan_core.h>", '#include "base/os/file.hpp"',
            '#include "jit/x86/listing.hpp"', "passes2 = classes3;", "size_mm_wide = 1;", "// Not from <unistd.h>."]
POLICY = ["icd/objects/device.cpp", "src/jit/llvm/writer.hpp", "src/transfer/copy.cpp", "tools/cli/main.cpp",
          "src/baseline/a.cpp", "src/jit/x86_notes.hpp", "src/display/panel.cpp", "src/jit/CMakeLists.txt"]
KERNELS = ["src/transfer/copy.isa.cpp", "src/raster/lanes.isa.hpp"]


class PortabilityTest(unittest.TestCase):
    def expect(self, count, names, lines):
        for name in names:
            for line in lines:
                with self.subTest(name=name, line=line):
                    self.assertEqual(len(portability.findings_in(name, line)), count)

    def test_x86_stays_in_the_back_end_the_kernels_and_base(self):
        self.expect(1, POLICY + ["src/display/x11.cpp"], X86)
        self.expect(0, KERNELS + ["src/base/cpu.hpp", "src/jit/x86/avx2/emit.cpp"], X86)

    def test_arm_stays_in_its_back_end_the_kernels_and_base(self):
        self.expect(1, POLICY + ["src/jit/x86/baseline.cpp"], ARM)
        self.expect(0, KERNELS + ["src/base/cpu.hpp", "src/jit/aarch64/llvm_architecture.cpp"], ARM)

    def test_posix_stays_in_os_and_the_window_systems(self):
        self.expect(1, POLICY + KERNELS + ["src/base/log.cpp", "src/jit/x86/code.cpp"], POSIX)
        self.expect(0, ["src/base/os/file.cpp", "src/display/x11_shared.cpp", "src/display/xcb.hpp"], POSIX)

    def test_only_kernels_include_their_headers(self):
        self.expect(1, POLICY + ["src/base/cpu.hpp"], ['#include "raster/lanes.isa.hpp"'])
        self.expect(0, KERNELS, ['#include "raster/lanes.isa.hpp"'])

    def test_portable_lines_and_other_folders_pass(self):
        self.expect(0, POLICY, PORTABLE)
        self.expect(0, ["tests/unit/a_test.cpp", "bench/a.cpp", "docs/tiers.md"], X86 + POSIX)

    def test_a_finding_fails_the_check_and_names_its_line(self):
        with tempfile.TemporaryDirectory() as root, mock.patch.object(portability, "ROOT", Path(root)):
            source = Path(root, "src/a.cpp")
            source.parent.mkdir()
            source.write_text("#include <vector>\n")
            self.assertTrue(portability.check_portability([source]))
            source.write_text("#include <vector>\n#include <unistd.h>\n")
            with contextlib.redirect_stdout(io.StringIO()) as output:
                self.assertFalse(portability.check_portability([source]))
        self.assertRegex(output.getvalue(), r"^src/a\.cpp:2: unistd\.h is a POSIX header; .*src/base/os\n$")


if __name__ == "__main__":
    unittest.main()
