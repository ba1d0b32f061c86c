"""What a 64-bit little-endian ELF file asks of the dynamic linker."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

SHT_DYNAMIC, SHT_DYNSYM, SHT_GNU_VERNEED, SHT_GNU_VERSYM = 6, 11, 0x6FFFFFFE, 0x6FFFFFFF
DT_NEEDED, DT_RPATH, DT_RUNPATH = 1, 15, 29
VER_NDX_GLOBAL = 1
# Offsets in an Elf64_Vernaux.
VNA_HASH, VNA_NAME = 0, 8


class Section(NamedTuple):
    type: int
    offset: int
    size: int
    link: int
    info: int


class Version(NamedTuple):
    """An Elf64_Vernaux: one version that is needed of one library."""

    offset: int
    library: str
    name: str
    number: int


class Elf:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.data = bytearray(path.read_bytes())
        table, size, count = self._read("40xQ10xHH", 0)
        sections = [Section(*self._read("4xI16xQQII", table + size * index)) for index in range(count)]
        self._sections = {section.type: section for section in sections}
        self._strings = sections[self._sections[SHT_DYNAMIC].link].offset

    def needed_libraries(self) -> list[str]:
        return self._dynamic_strings(DT_NEEDED)

    def search_path(self) -> list[Path]:
        folders = ":".join(self._dynamic_strings(DT_RPATH) + self._dynamic_strings(DT_RUNPATH)).split(":")
        return [Path(folder.replace("$ORIGIN", str(self.path.parent))) for folder in folders if folder]

    def needed_versions(self) -> Iterator[Version]:
        section = self._sections.get(SHT_GNU_VERNEED)
        if section is None:
            return
        entry = section.offset
        for _ in range(section.info):
            count, library, to_first, to_next_entry = self._read("2xHIII", entry)
            offset = entry + to_first
            for _ in range(count):
                number, name, to_next = self._read("6xHII", offset)
                yield Version(offset, self._string(library), self._string(name), number)
                offset += to_next
            entry += to_next_entry

    def symbols_of(self, version: Version) -> dict[str, int]:
        """Their names, and their indices in the symbol table."""
        symbols, numbers = self._sections[SHT_DYNSYM], self._sections[SHT_GNU_VERSYM]
        return {self._string(self._read("I", symbols.offset + 24 * index)[0]): index
                for index, number in enumerate(self._read(f"{numbers.size // 2}H", numbers.offset))
                if number == version.number}

    def drop_version(self, version: Version, kept: Version) -> None:
        """Lets its symbols bind to any version. Its entry becomes a repeat of `kept`, so nothing has to move."""
        for index in self.symbols_of(version).values():
            struct.pack_into("<H", self.data, self._sections[SHT_GNU_VERSYM].offset + 2 * index, VER_NDX_GLOBAL)
        for field in (VNA_HASH, VNA_NAME):
            struct.pack_into("<I", self.data, version.offset + field, *self._read("I", kept.offset + field))

    def _dynamic_strings(self, wanted: int) -> list[str]:
        section = self._sections[SHT_DYNAMIC]
        entries = struct.iter_unpack("<qQ", self.data[section.offset:section.offset + section.size])
        return [self._string(value) for tag, value in entries if tag == wanted]

    def _read(self, layout: str, offset: int) -> tuple[int, ...]:
        return struct.unpack_from("<" + layout, self.data, offset)

    def _string(self, offset: int) -> str:
        start = self._strings + offset
        return self.data[start:self.data.index(0, start)].decode()
