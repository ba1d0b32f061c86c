#include "icd/inspect/outputs.hpp"

#include <algorithm>

#include "raster/pass.hpp"

namespace swivel::icd {
namespace {

using Kind = Access::Kind;

std::string slotNameOf(uint32_t slot) { return dump::attachmentName(raster::aspectOf(slot), slot); }

void capture(dump::Captures& captures, const std::string& name, const Access& access) {
  dump::Output output{.name = name, .discarded = access.discards};
  if (access.kind == Kind::Descriptor) output.descriptor = {access.set, access.binding, access.index};
  if (access.kind == Kind::Transfer && !access.bytes.empty()) output.bufferOffset = access.bufferOffset;
  if (!access.texels) return dump::addBytes(captures, output, access.bytes);
  const ImageRegion& texels = *access.texels;
  output.region = texels.rect;
  output.transform = texels.rotation;
  output.level = texels.level - texels.viewLevel;
  for (uint32_t index = 0; index < texels.layerCount; ++index) {
    dump::addLayer(captures, output, texels.surface, texels.firstLayer - texels.viewLayer + index);
    if (output.bufferOffset) *output.bufferOffset += texels.surface.slicePitch;
  }
}

}  // namespace

void Outputs::add(const shader::Shader& shader) {
  const dump::Shader files = dumpShader(shader);
  if (std::ranges::count(shaders_, files) == 0) shaders_.push_back(files);
}

void Outputs::add(const raster::Shaders& shaders) {
  for (const shader::Shader* shader : shaders.all()) {
    if (shader) add(*shader);
  }
}

void Outputs::addOnce(const char* prefix, const Access& access) {
  std::pair range(access.bytes.data(), access.bytes.size());
  if (const std::optional<ImageRegion>& texels = access.texels) {
    // Only VK_AMD_shader_image_load_store_lod reaches a view's other levels.
    if (texels->level != texels->viewLevel) return;
    range = {texels->surface.data, texels->surface.slices * texels->surface.slicePitch};
  }
  if (ranges_.insert(range).second) writes_.emplace_back(prefix + std::to_string(ranges_.size() - 1), access);
}

void Outputs::add(const Accesses& accesses) {
  for (const Access& access : accesses) {
    if (!access.writes()) continue;
    switch (access.kind) {
      case Kind::Transfer:
        writes_.emplace_back(dump::regionName(access.index, access.texels ? access.texels->aspect : 0), access);
        break;
      case Kind::Descriptor: addOnce("storage", access); break;
      case Kind::Address: addOnce("address", access); break;
      case Kind::Feedback: addOnce("feedback", access); break;
      default: break;
    }
  }
}

void Outputs::dump(dump::Entry entry, const Accesses& stores) const {
  entry.shaders = shaders_;
  dump::Captures captures;
  for (const Access& access : stores) {
    if (access.kind == Kind::Store) capture(captures, slotNameOf(access.index), access);
    if (access.kind == Kind::Resolve && access.writes())
      capture(captures, slotNameOf(access.index) + dump::kResolveSuffix, access);
  }
  const LiveResources live;
  for (const auto& [name, access] : writes_) {
    if (access.resource == 0 || live.find(access.resource)) capture(captures, name, access);
  }
  dumpEntry(entry, captures);
}

}  // namespace swivel::icd
