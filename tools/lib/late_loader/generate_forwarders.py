"""Writes a definition of each function in vulkan_core.h that calls the loader's."""

import re
import sys
from pathlib import Path

PROTOTYPE = re.compile(r"^VKAPI_ATTR (\w+) VKAPI_CALL (\w+)\(([^)]*)\);", re.MULTILINE)
PARAMETER_NAME = re.compile(r"(\w+)(?:\[\w+\])?(?:,|$)")


def forwarder(result: str, name: str, parameters: str) -> str:
    return f"""
VKAPI_ATTR {result} VKAPI_CALL {name}({parameters}) {{
  static const auto real = reinterpret_cast<PFN_{name}>(swivel::late_loader::function("{name}"));
  return real({", ".join(PARAMETER_NAME.findall(parameters))});
}}
"""


def main() -> None:
    header, output = map(Path, sys.argv[1:])
    includes = '#include <vulkan/vulkan_core.h>\n\n#include "tools/lib/late_loader/late_loader.hpp"\n'
    output.write_text(includes + "".join(forwarder(*parts) for parts in PROTOTYPE.findall(header.read_text())))


if __name__ == "__main__":
    main()
