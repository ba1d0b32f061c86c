#include "icd/objects/shader_binary.hpp"

#include <algorithm>
#include <array>
#include <cstring>

namespace swivel::icd {
namespace {

using Bytes = std::span<const std::byte>;

// The sections follow it, and then a digest of everything before.
struct Header {
  std::array<uint8_t, VK_UUID_SIZE> uuid = std::to_array(kShaderBinaryFormat.shaderBinaryUUID);
  uint32_t version = kShaderBinaryFormat.shaderBinaryVersion;
  VkShaderStageFlagBits stage{};
  // Of the SPIR-V, the entry point's name, the specialisation map, and its data.
  std::array<uint64_t, 4> sectionBytes{};
};
static_assert(std::has_unique_object_representations_v<Header>);

Bytes bytesOf(const auto& value) { return std::as_bytes(std::span(&value, 1)); }

// Moves `size` bytes from the front of `left` to `out`. Fails unless they are there, and are whole elements.
template <typename Container>
bool takeSection(Bytes& left, uint64_t size, Container& out) {
  constexpr size_t kElementBytes = sizeof(typename Container::value_type);
  if (size > left.size() || size % kElementBytes != 0) return false;
  out.resize(size / kElementBytes);
  std::ranges::copy(left.first(size), reinterpret_cast<std::byte*>(out.data()));
  left = left.subspan(size);
  return true;
}

}  // namespace

std::vector<std::byte> encodeShaderBinary(const shader::ShaderSource& source) {
  const VkSpecializationInfo constants = source.specialization ? *source.specialization : VkSpecializationInfo{};
  const std::array<Bytes, 4> sections{std::as_bytes(source.spirv), std::as_bytes(std::span(source.entryPoint)),
                                      std::as_bytes(std::span(constants.pMapEntries, constants.mapEntryCount)),
                                      Bytes(static_cast<const std::byte*>(constants.pData), constants.dataSize)};
  Header header{.stage = source.stage};
  std::ranges::transform(sections, header.sectionBytes.begin(), [](Bytes section) { return section.size(); });
  std::vector<std::byte> binary;
  const auto append = [&](Bytes bytes) { binary.insert(binary.end(), bytes.begin(), bytes.end()); };
  append(bytesOf(header));
  for (const Bytes section : sections) append(section);
  append(bytesOf(digestOfBytes(binary.data(), binary.size())));
  return binary;
}

std::optional<DecodedShaderBinary> DecodedShaderBinary::of(Bytes bytes) {
  if (bytes.size() < sizeof(Header) + sizeof(Digest)) return {};
  Bytes left = bytes.first(bytes.size() - sizeof(Digest));
  if (!std::ranges::equal(bytesOf(digestOfBytes(left.data(), left.size())), bytes.last(sizeof(Digest)))) return {};
  Header header;
  std::memcpy(&header, left.data(), sizeof header);
  if (header.uuid != Header().uuid || header.version != Header().version) return {};
  left = left.subspan(sizeof header);

  DecodedShaderBinary decoded;
  decoded.stage_ = header.stage;
  const auto [code, name, map, data] = header.sectionBytes;
  const bool whole = takeSection(left, code, decoded.spirv_) && takeSection(left, name, decoded.entryPoint_) &&
                     takeSection(left, map, decoded.constants_) && takeSection(left, data, decoded.constantData_);
  if (!whole || !left.empty()) return {};
  return decoded;
}

shader::ShaderSource DecodedShaderBinary::source() {
  specialization_ = {uint32_t(constants_.size()), constants_.data(), constantData_.size(), constantData_.data()};
  return {spirv_, stage_, entryPoint_, constants_.empty() ? nullptr : &specialization_};
}

}  // namespace swivel::icd
