"""Which cases the suite has, and which of them a run takes."""

import collections
import fnmatch
import hashlib
import itertools
import random
import re
import shutil
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

PACKAGE = "dEQP-VK."

# The group for a feature that Swivel lacks, and the one that needs a display server.
STANDARD_EXCLUSIONS = ("protected_memory", "wsi")
# The level of the groups that --per-group takes from, as in api.copy_and_blit.core.image_to_image.
SMALL_GROUP_DEPTH = 4


class SuiteError(Exception):
    """Something that the user has to fix before a run can go on."""


def full_name(name: str) -> str:
    return name if name.startswith(PACKAGE) else PACKAGE + name


def group_of(name: str, depth: int = 1) -> str:
    return ".".join(name.split(".", depth + 1)[1:depth + 1])


def read_case_list(path: Path) -> list[str]:
    lines = (line.strip() for line in path.read_text().splitlines())
    return [full_name(line) for line in lines if line and not line.startswith("#")]


def one_in(count: int, remainder: int, salt: str, names: Iterable[str]) -> list[str]:
    """Keeps the names that hash to `remainder`. Each name's fate depends on nothing but itself and the salt."""
    # A multiply-add-shift hash: pairwise independent, and quick enough for a million names.
    digest = hashlib.sha256(salt.encode()).digest()
    factor, offset = int.from_bytes(digest[:8], "little"), int.from_bytes(digest[8:16], "little")
    return [name for name in names
            if ((zlib.crc32(name.encode()) * factor + offset) >> 32 & 0xFFFFFFFF) % count == remainder]


def from_each_group(most: int, seed: int, names: Iterable[str]) -> list[str]:
    """Keeps at most that many names of each small group, in their order."""
    groups = collections.defaultdict(list)
    for name in names:
        groups[group_of(name.rpartition(".")[0], SMALL_GROUP_DEPTH)].append(name)
    kept = []
    for group, members in groups.items():
        picks = random.Random(f"{seed} {group}").sample(range(len(members)), min(most, len(members)))
        kept += [members[index] for index in sorted(picks)]
    return kept


def literal_prefix(pattern: str) -> str:
    return re.split(r"[*?\[]", pattern, maxsplit=1)[0]


def matcher(patterns: Iterable[str]) -> re.Pattern[str]:
    """Matches a case that fits one of the globs, or lies in a group that does."""
    return re.compile("|".join(fnmatch.translate(pattern + tail) for pattern in patterns for tail in ("", ".*")))


@dataclass(frozen=True)
class Selection:
    patterns: Sequence[str] = ()
    excluded: Sequence[str] = ()
    standard_exclusions: bool = True
    sample: int = 1
    per_group: int | None = None
    seed: int = 0
    # Counted from 1.
    shard: int = 1
    shards: int = 1

    def may_take_from(self, group: str) -> bool:
        prefix = f"{PACKAGE}{group}."
        literals = [literal_prefix(full_name(pattern)) for pattern in self.patterns] or [PACKAGE]
        return not prefix.startswith(self._left_out()) and any(
            prefix.startswith(literal) or literal.startswith(prefix) for literal in literals)

    def choose(self, names: Iterable[str]) -> list[str]:
        if self.sample > 1:
            names = one_in(self.sample, 0, f"sample {self.seed}", names)
        if self.patterns:
            names = filter(matcher(map(full_name, self.patterns)).match, names)
        if self.excluded:
            names = itertools.filterfalse(matcher(map(full_name, self.excluded)).match, names)
        if self.per_group:
            names = from_each_group(self.per_group, self.seed, names)
        if self.shards > 1:
            names = one_in(self.shards, self.shard - 1, "shard", names)
        return list(dict.fromkeys(names))

    def _left_out(self) -> tuple[str, ...]:
        """The standard exclusions, but for those that a pattern asks for by name."""
        prefixes = (f"{PACKAGE}{group}." for group in STANDARD_EXCLUSIONS if self.standard_exclusions)
        return tuple(prefix for prefix in prefixes
                     if not any(f"{full_name(pattern)}.".startswith(prefix) for pattern in self.patterns))


class Catalogue:
    """The names of a binary's cases, asked for once and kept in a file for each second-level group."""

    def __init__(self, deqp: Path, cache: Path) -> None:
        self._deqp = deqp
        status = deqp.stat()
        self._folder = cache / f"cases-{status.st_size}-{status.st_mtime_ns}"

    def select(self, selection: Selection) -> list[str]:
        if not self._folder.is_dir():
            self._fill()
        files = (path for path in sorted(self._folder.iterdir()) if selection.may_take_from(path.name))
        return selection.choose(itertools.chain.from_iterable(path.read_text().splitlines() for path in files))

    def _fill(self) -> None:
        print(f"Listing the cases of {self._deqp}, once. This takes about half a minute.", file=sys.stderr)
        self._folder.parent.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(dir=self._folder.parent))
        try:
            for group, names in itertools.groupby(self._ask_binary(), lambda name: group_of(name, 2)):
                with (draft / group).open("a") as file:
                    file.writelines(name + "\n" for name in names)
            if not any(draft.iterdir()):
                raise SuiteError(f"{self._deqp} lists no cases. Is it deqp-vk?")
            # Another runner may have got there first.
            if not self._folder.is_dir():
                draft.rename(self._folder)
        finally:
            shutil.rmtree(draft, ignore_errors=True)

    def _ask_binary(self) -> Iterator[str]:
        command = [str(self._deqp), "--deqp-runmode=stdout-caselist", "--deqp-log-filename=/dev/null"]
        with subprocess.Popen(command, cwd=self._deqp.parent, stdout=subprocess.PIPE, text=True) as process:
            assert process.stdout
            yield from (line.split()[1] for line in process.stdout if line.startswith("TEST: " + PACKAGE))
        if process.returncode != 0:
            raise SuiteError(f"{self._deqp} could not list its cases (status {process.returncode})")
