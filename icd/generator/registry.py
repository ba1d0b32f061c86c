"""The parts of vk.xml that the driver is generated from."""

import re
import xml.etree.ElementTree as ElementTree
from dataclasses import dataclass
from pathlib import Path

VERSION = re.compile(r"VK_(?:BASE_|COMPUTE_|GRAPHICS_)?VERSION_(\d_\d)")
# The Khronos suite expects every command of these, even those that vk.xml ties to a second extension.
WITH_ALL_COMMANDS = {"VK_EXT_shader_object"}


@dataclass(frozen=True)
class Variable:
    """A command's parameter or a structure's member."""

    name: str
    type: str
    declaration: str
    optional: bool
    length: str
    values: str
    limit_type: str

    @property
    def is_pointer(self) -> bool:
        return "*" in self.declaration

    @property
    def pointee(self) -> str:
        return self.declaration[:self.declaration.rindex("*")].strip()


@dataclass(frozen=True)
class Command:
    name: str
    result: str
    parameters: list[Variable]


@dataclass(frozen=True)
class Structure:
    name: str
    members: list[Variable]
    extends: list[str]

    @property
    def structure_type(self) -> str:
        return self.members[0].values

    @property
    def payload(self) -> list[Variable]:
        return self.members[2:]


@dataclass(frozen=True)
class Extension:
    name: str
    level: str
    revision: int
    platform: str


@dataclass(frozen=True)
class Requirement:
    """Commands, types and features that a core version, or a set of extensions together, brings in."""

    version: str
    extensions: list[str]
    commands: list[str]
    types: list[str]
    features: list[str]


def is_vulkan(element: ElementTree.Element) -> bool:
    return "vulkan" in element.get("api", element.get("supported", "vulkan")).split(",")


def read_variable(element: ElementTree.Element) -> Variable:
    for comment in element.findall("comment"):
        element.remove(comment)
    return Variable(
        name=element.findtext("name", ""),
        type=element.findtext("type", ""),
        declaration=" ".join("".join(element.itertext()).split()),
        optional=element.get("optional", "").split(",")[0] == "true",
        length=element.get("len", ""),
        values=element.get("values", ""),
        limit_type=element.get("limittype", ""),
    )


def alternatives(tokens: list[str]) -> list[list[str]]:
    """Consumes a `depends` expression, and returns the sets of names that satisfy it.

    "+" is and, "," is or, and they bind equally, from the left.
    """
    def operand() -> list[list[str]]:
        token = tokens.pop(0)
        return alternatives(tokens) if token == "(" else [[token]]

    result = operand()
    while tokens and (operator := tokens.pop(0)) != ")":
        right = operand()
        result = result + right if operator == "," else [first + second for first in result for second in right]
    return result


def read_requirements(owner: ElementTree.Element) -> list[Requirement]:
    """A version's or an extension's requirements, with one for each way to satisfy a block's `depends`."""
    requirements = []
    for block in filter(is_vulkan, owner.findall("require")):
        commands, types, features = ([child.get("name", "") for child in block.findall(tag)]
                                     for tag in ("command", "type", "feature"))
        unconditional = commands and owner.get("name") in WITH_ALL_COMMANDS
        depends = "VK_VERSION_1_0" if unconditional else block.get("depends", "VK_VERSION_1_0")
        expression = f"{owner.get('name')}+({depends})"
        for names in alternatives(re.findall(r"[\w:]+|\S", expression)):
            # The core is split into base, compute and graphics parts, and Swivel has them all.
            versions = [f"VK_VERSION_{found[1]}" for name in names if (found := VERSION.fullmatch(name))]
            extensions = [name for name in names if not VERSION.fullmatch(name)]
            version = max(versions, default="VK_VERSION_1_0")
            requirements.append(Requirement(version, extensions, commands, types, features))
    return requirements


class Registry:
    def __init__(self, path: Path) -> None:
        self.root = root = ElementTree.parse(path).getroot()
        self.handles: set[str] = set()
        self.structures: dict[str, Structure] = {}
        self.commands: dict[str, Command] = {}
        self.aliases: dict[str, str] = {}
        self.extensions: dict[str, Extension] = {}
        self.requirements: list[Requirement] = []
        for element in filter(is_vulkan, root.findall("types/type")):
            self._read_type(element)
        for element in filter(is_vulkan, root.findall("commands/command")):
            self._read_command(element)
        for element in filter(is_vulkan, root.findall("feature")):
            self.requirements += read_requirements(element)
        for element in filter(is_vulkan, root.findall("extensions/extension")):
            self._read_extension(element)

    def resolve(self, name: str) -> str:
        return self.aliases.get(name, name)

    def chained_structures(self, requirements: list[Requirement]) -> list[Structure]:
        """The structures with an sType that these requirements bring in."""
        names = {self.resolve(name) for requirement in requirements for name in requirement.types}
        return [each for each in self.structures.values() if each.name in names and each.structure_type]

    def _read_type(self, element: ElementTree.Element) -> None:
        name = element.get("name", element.findtext("name", ""))
        if alias := element.get("alias"):
            self.aliases[name] = alias
        elif element.get("category") == "handle":
            self.handles.add(name)
        elif element.get("category") == "struct":
            members = [read_variable(member) for member in filter(is_vulkan, element.findall("member"))]
            self.structures[name] = Structure(name, members, element.get("structextends", "").split(","))

    def _read_command(self, element: ElementTree.Element) -> None:
        if alias := element.get("alias"):
            self.aliases[element.get("name", "")] = alias
            return
        name = element.findtext("proto/name", "")
        parameters = [read_variable(parameter) for parameter in filter(is_vulkan, element.findall("param"))]
        self.commands[name] = Command(name, element.findtext("proto/type", ""), parameters)

    def _read_extension(self, element: ElementTree.Element) -> None:
        name = element.get("name", "")
        constants = element.findall("require/enum")
        revision = next(int(each.get("value", "")) for each in constants if "_SPEC_VERSION" in each.get("name", ""))
        self.extensions[name] = Extension(name, element.get("type", ""), revision, element.get("platform", ""))
        self.requirements += read_requirements(element)
