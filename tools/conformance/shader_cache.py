"""Keeps the suite's compiled GLSL between runs. The suite compares each entry's source before it uses it."""

import contextlib
import fcntl
import itertools
import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

MAX_BYTES = 512 << 20


def drop_torn_entry(file: BinaryIO) -> None:
    """Each entry starts with its length. A killed process may have left half of one, which would hide all later."""
    size = file.seek(0, os.SEEK_END)
    end = 0
    while end < size <= MAX_BYTES:
        length = int.from_bytes(os.pread(file.fileno(), 4, end), "little")
        if length < 4 or end + length > size:
            break
        end += length
    file.truncate(end)


@contextlib.contextmanager
def borrow_shader_cache(folder: Path) -> Iterator[Path]:
    """Gives a file that no other process is using, since the suite appends to it without a lock."""
    folder.mkdir(parents=True, exist_ok=True)
    for slot in itertools.count():
        path = folder / f"shaders-{slot}.bin"
        with path.open("a+b") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            drop_torn_entry(file)
            yield path
            return
