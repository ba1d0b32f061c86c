"""Keeps x86, Arm and POSIX where a port would look for them. Comments count too."""

import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from project import ROOT

CHECKED = ("icd/*", "src/*", "tools/*")
# The kernels' own files: the sources that are built once for each CPU level, and their headers.
KERNELS = ("*.isa.cpp", "*.isa.hpp")
WINDOW_SYSTEMS = ("src/display/x11*", "src/display/xcb*", "src/display/wayland*")

# The headers of POSIX that C++ does not have, and those of Linux and glibc.
POSIX_HEADERS = """
    (sys|linux|asm|bits|arpa|net|netinet)/[\\w/-]+ aio alloca cpio dirent dlfcn elf endian err error execinfo fcntl
    fmtmsg fnmatch fts ftw getopt glob grp iconv ifaddrs langinfo libgen link malloc monetary mqueue ndbm netdb nl_types
    poll pthread pty pwd regex sched search semaphore setjmp signal spawn strings syscall syslog tar termios time
    ucontext ulimit unistd utime utmpx wordexp
""".split()
INCLUDE = r'^\s*#\s*include\s*[<"]'


@dataclass(frozen=True)
class Rule:
    """Only files that match `allowed` may hold `pattern`, whose first group is what to report."""

    pattern: str
    allowed: tuple[str, ...]
    advice: str


RULES = [
    Rule(r"((?i:ssse3|sse[234]|avx(?:-?\d+)?|x86[-_]64[-_]v\d)|\b_(?:mm|MM)\d*_\w+|\b__m(?:64|128|256|512)\w*"
         r"|\b__builtin_(?:ia32|cpu)_\w+|\b\w*intrin\.h|\bcpuid\.h|\bllvm\.x86\b)",
         ("src/base/*", "src/jit/x86/*", *KERNELS, "tools/lint/portability.py"),
         "is an x86 level or intrinsic; ask the Target (base/target.hpp), or move the code to a *.isa.cpp file"),
    Rule(r"((?i:\bneon(?:64)?\b)|\barm_(?:neon|acle)\.h|\b__ARM_\w+|\b(?:u?int|float)\d+x\d+_t\b)",
         ("src/base/*", "src/jit/aarch64/*", *KERNELS, "tools/lint/portability.py"),
         "is an Arm level or intrinsic; ask the Target (base/target.hpp), or move the code to a *.isa.cpp file"),
    Rule(rf'{INCLUDE}((?:{"|".join(POSIX_HEADERS)})\.h)[>"]', ("src/base/os/*", *WINDOW_SYSTEMS),
         "is a POSIX header; use or add a wrapper in src/base/os"),
    Rule(rf'{INCLUDE}(\S+\.isa\.hpp)"', KERNELS, "is built for each CPU level; include it only from *.isa.* files"),
]


def matches(name: str, patterns: tuple[str, ...]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def findings_in(name: str, text: str) -> list[str]:
    """`name` is the file's path from the project's root."""
    rules = [rule for rule in RULES if matches(name, CHECKED) and not matches(name, rule.allowed)]
    return [f"{name}:{number}: {found[1]} {rule.advice}"
            for number, line in enumerate(text.split("\n"), 1)
            for rule in rules if (found := re.search(rule.pattern, line))]


def check_portability(files: list[Path]) -> bool:
    findings = [finding for path in files
                for finding in findings_in(path.relative_to(ROOT).as_posix(), path.read_text("utf-8", "replace"))]
    for finding in findings:
        print(finding, flush=True)
    return not findings
