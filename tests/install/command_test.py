"""What all of the subcommands have in common: help, and progress on a terminal."""

import os
import pty
import re
import subprocess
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

    def test_version(self) -> None:
        self.assertEqual(self.run_program(SWIVEL, "--version"), f"swivel {VERSION}\n")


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
