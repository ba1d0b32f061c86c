// The specification's serialised form: its header, a handle for each instance in the order of the build, and then a
// digest and the structure without its addresses.
#pragma once

#include <span>

#include "base/function_ref.hpp"
#include "ray/layout.hpp"

namespace swivel::ray {

using Uuid = std::array<uint8_t, 16>;

struct SerializedHeader {
  // The driver's, and the layout's.
  using Version = std::array<Uuid, 2>;

  Version version;
  uint64_t serializedBytes;
  uint64_t structureBytes;
  uint64_t handleCount;
};

SerializedHeader::Version versionOf(const Uuid& driver);
// Empty for a bottom-level structure.
std::span<const Instance> instancesOf(const Header& structure);

SerializedHeader serializedHeaderOf(const Header& structure, const Uuid& driver);
void serialize(const Header& structure, const Uuid& driver, std::byte* to);
// `from` has a SerializedHeader and its serializedBytes, and `to` has room for its structureBytes. Gives false, and
// writes nothing, if the data is damaged. `addressOf` translates a handle.
bool deserialize(const std::byte* from, Header& to, FunctionRef<uint64_t(uint64_t handle)> addressOf);

}  // namespace swivel::ray
