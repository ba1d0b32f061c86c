#include "shader/spirv/decorations.hpp"

namespace swivel::shader::spirv {

void Decorations::add(const Instruction& annotation) {
  const auto entryAt = [&](size_t at) {
    return Entry{annotation[at], at + 1 < annotation.size() ? annotation[at + 1] : 0};
  };
  switch (annotation.op) {
    case spv::OpDecorate: return addOne(annotation[0], kWhole, entryAt(1));
    case spv::OpMemberDecorate: return addOne(annotation[0], annotation[1], entryAt(2));
    case spv::OpGroupDecorate:
      for (const Id target : annotation.from(1)) copyGroup(annotation[0], target, kWhole);
      break;
    default:
      for (size_t i = 1; i + 1 < annotation.size(); i += 2) copyGroup(annotation[0], annotation[i], annotation[i + 1]);
  }
}

void Decorations::addOne(Id target, uint32_t member, Entry entry) {
  if (entry.decoration == spv::DecorationBuiltIn && entry.value == spv::BuiltInViewIndex) entry.value = viewIndex_;
  if (!has(target, spv::Decoration(entry.decoration), member)) entries_[keyOf(target, member)].push_back(entry);
}

void Decorations::copyGroup(Id group, Id target, uint32_t member) {
  const std::vector<Entry> source = entries_[keyOf(group, kWhole)];
  for (const Entry& entry : source) addOne(target, member, entry);
}

std::optional<uint32_t> Decorations::find(Id target, spv::Decoration decoration, uint32_t member) const {
  const auto found = entries_.find(keyOf(target, member));
  if (found == entries_.end()) return {};
  for (const Entry& entry : found->second) {
    if (entry.decoration == uint32_t(decoration)) return entry.value;
  }
  return {};
}

}  // namespace swivel::shader::spirv
