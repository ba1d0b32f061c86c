// The decorations of a module, by target and member.
#pragma once

#include <optional>
#include <unordered_map>

#include "shader/spirv/instruction.hpp"

namespace swivel::shader::spirv {

class Decorations {
 public:
  static constexpr uint32_t kWhole = ~0U;

  // Call it before add().
  void readViewIndexAsDeviceIndex() { viewIndex_ = spv::BuiltInDeviceIndex; }
  void add(const Instruction& annotation);
  // The first operand of the decoration, or zero if it has none.
  std::optional<uint32_t> find(Id target, spv::Decoration decoration, uint32_t member = kWhole) const;
  bool has(Id target, spv::Decoration decoration, uint32_t member = kWhole) const {
    return find(target, decoration, member).has_value();
  }

 private:
  struct Entry {
    uint32_t decoration;
    uint32_t value;
  };
  static uint64_t keyOf(Id target, uint32_t member) { return uint64_t{target} << 32 | member; }
  void addOne(Id target, uint32_t member, Entry entry);
  void copyGroup(Id group, Id target, uint32_t member);

  std::unordered_map<uint64_t, std::vector<Entry>> entries_;
  spv::BuiltIn viewIndex_ = spv::BuiltInViewIndex;
};

}  // namespace swivel::shader::spirv
