"""What all of the subcommands have in common: help, how they start an application, and progress on a terminal."""

import os
import pty
import re
import shutil
import subprocess
import sys
import termios
import unittest

from support import BUILD, SWIVEL, VERSION, UserTest

SWEEP = ["sweep", "--limit", "2", "--size", "32x24", "--", str(BUILD / "bin/pre-rotation-example"), "extension"]


def entries(help_text: str, heading: str) -> list[str]:
    section = help_text.partition(f"\n{heading}:\n")[2].partition("\n\n")[0]
    return re.findall(r"^  (\S.*(?:\n   .*)*)", section, re.MULTILINE)


class Help(UserTest):
    def test_every_subcommand_explains_itself_and_its_options(self) -> None:
        subcommands = [entry.split(maxsplit=1) for entry in entries(self.run_program(SWIVEL, "--help"), "Subcommands")]
        self.assertLessEqual({"demo", "info", "run", "sweep"}, {name for name, _ in subcommands})
        for name, summary in subcommands:
            with self.subTest(name):
                text = self.run_program(SWIVEL, name, "--help")
                self.assertIn(summary, text)
                self.assertIn(f"Usage: swivel {name}", text)
                self.assertRegex(text, rf"(?s)Examples?:.*swivel {name}")
                for entry in entries(text, "Options") + entries(text, "Positionals"):
                    self.assertRegex(entry, r"  \S+ \S|\s[A-Z][a-z]+ \S", "it has no description")

    def test_a_slip_is_answered_with_help(self) -> None:
        self.assertIn("Subcommands:", self.run_program(SWIVEL, status=2))
        self.assertIn("Usage: swivel demo", self.run_program(SWIVEL, "demo", "--colour", status=2))

    def test_the_slip_is_named(self) -> None:
        for arguments, message in [("swep -- true", "there is no subcommand 'swep'"),
                                   ("run --orientaton 90 -- true", "--orientaton"),
                                   ("run echo [1,2]", "put -- before the application"),
                                   ("run --", "APP is required"),
                                   ("sweep --timeout 0 -- true", "--timeout: use a number from 0.001 to"),
                                   ("sweep --allow nan -- true", "--allow: use a number from 0 to 100"),
                                   ("conform --list --timeout nan", "--timeout: use a number"),
                                   ("run --frames /dev/null/a -- true", "cannot make the folder /dev/null/a")]:
            first_line = self.run_program(SWIVEL, *arguments.split(), status=2).splitlines()[0]
            self.assertRegex(first_line, f"^swivel: .*{re.escape(message)}")

    def test_an_empty_name_is_no_folder(self) -> None:
        report = self.write("junit.xml", "")
        for arguments in [("conform", "-o", ""), ("sweep", "-o", "", "--limit", "0"), ("run", "--dump", "", "true")]:
            self.assertIn("give the name of a folder", self.run_program(SWIVEL, *arguments, status=2))
        self.assertTrue(report.exists())

    def test_help_is_also_a_word(self) -> None:
        for subcommand in [[], ["run"]]:
            self.assertEqual(self.run_program(SWIVEL, "help", *subcommand),
                             self.run_program(SWIVEL, *subcommand, "--help"))

    def test_version(self) -> None:
        self.assertEqual(self.run_program(SWIVEL, "--version"), f"swivel {VERSION}\n")


class Application(UserTest):
    def test_gets_its_arguments_as_they_are(self) -> None:
        words = ["[1,2]", "[]", "", "a b", "--", "--help", "++", "{}", "%%", "info"]
        self.assertEqual(self.run_program(SWIVEL, "run", "--", "printf", "%s\\n", *words).splitlines()[:-1], words)

    def test_outlives_a_signal_that_is_ignored(self) -> None:
        dashes = SWEEP.index("--") + 1
        hanging_up = [*SWEEP[:dashes], "sh", "-c", 'kill -HUP $PPID; exec "$0" "$@"', *SWEEP[dashes:]]
        self.assertIn("PASS", self.run_program("nohup", SWIVEL, *hanging_up))

    def test_waits_of_every_kind_move_the_fixed_clock(self) -> None:
        script = self.write("waits.py", """
import ctypes, select, time
libc = ctypes.CDLL(None)
timeout = (ctypes.c_long * 2)(0, 5_000_000)
for wait in [lambda: select.poll().poll(2), lambda: select.epoll().poll(0.003),
             lambda: select.select([], [], [], 0.004), lambda: libc.ppoll(None, 0, timeout, None),
             lambda: libc.pselect(0, None, None, None, timeout, None), lambda: libc.sleep(1)]:
    start = time.monotonic_ns()
    wait()
    print((time.monotonic_ns() - start) // 10**6)
""")
        milliseconds = self.run_program(SWIVEL, "run", "--fixed-clock", "--", sys.executable, script).splitlines()
        self.assertEqual(milliseconds[:-1], ["2", "3", "4", "5", "5", "1000"])

    def test_a_copy_of_the_command_says_what_it_lacks(self) -> None:
        copy = shutil.copy(SWIVEL, self.write("bin/swivel", ""))
        self.assertIn("swivel_icd.json: run this program from", self.run_program(copy, "run", "true", status=2))


class Progress(UserTest):
    def lines_on_terminal(self, arguments: list[str], columns: int) -> list[str]:
        screen, terminal = pty.openpty()
        termios.tcsetwinsize(terminal, (24, columns))
        with subprocess.Popen([SWIVEL, *arguments], cwd=self.home, env=self.environment, stdout=subprocess.DEVNULL,
                              stderr=terminal) as process:
            os.close(terminal)
            shown = b""
            try:
                while chunk := os.read(screen, 4096):
                    shown += chunk
            except OSError:
                os.close(screen)  # That is how a terminal says that its last user has gone.
        self.assertEqual(process.returncode, 0, shown)
        return shown.decode().removesuffix("\r").split("\r")

    def test_it_counts_and_then_erases_itself(self) -> None:
        lines = self.lines_on_terminal(SWEEP, 80)
        self.assertIn("Run 270, frames [                    ] 0/2", [line.rstrip() for line in lines])
        self.assertIn("Comparing frames [==========          ] 1/2", [line.rstrip() for line in lines])
        self.assertEqual(lines[-1], " " * len(lines[-2]))

    def test_it_never_wraps(self) -> None:
        self.assertEqual({len(line) for line in self.lines_on_terminal(["demo"], 20)}, {19})

    def test_logs_do_not_get_it(self) -> None:
        self.assertNotIn("frames [", self.run_program(SWIVEL, *SWEEP))


if __name__ == "__main__":
    unittest.main()
