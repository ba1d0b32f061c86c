#include "icd/commands/accesses/footprints.hpp"

#include <algorithm>

#include "icd/commands/accesses/accesses.hpp"
#include "image/surface_bytes.hpp"
#include "shader/shader.hpp"

namespace swivel::icd {
namespace {

using schedule::AddressSet;
using schedule::Footprint;

constexpr size_t kMostRegions = 32;
constexpr size_t kMostDescriptors = 32;

void addTexels(AddressSet& set, const ImageRegion& texels, size_t slack) {
  const image::Image& image = *texels.image;
  if (image.format().isCompressed() || image.format().isMultiPlanar()) {
    for (uint32_t range = 0; range < image.rangeCount(); ++range) {
      if (const std::byte* memory = image.memory(range)) set.add({memory, image.size(range)});
    }
    return;
  }
  const auto bytes = image::bytesOfSlices(texels.surface, texels.firstLayer - texels.viewLayer, texels.layerCount);
  if (!bytes.empty()) set.add({bytes.data(), bytes.size() + slack});
}

void add(Footprint& footprint, const Access& access) {
  AddressSet& set = access.writes() ? footprint.writes : footprint.reads;
  if (!access.texels || !access.texels->image) return set.add(access.bytes);
  addTexels(set, *access.texels, access.writes() ? 0 : image::kReadSlack);
}

Footprint listed(Command command, const BoundState& bound) {
  Footprint footprint;
  for (const Access& access : accessesOf(command, bound)) add(footprint, access);
  return footprint;
}

// Addresses may lead anywhere, and a bindless table or a descriptor buffer takes long to search.
bool isQuickToList(const shader::ShaderInfo& shader) {
  size_t descriptors = 0;
  for (const shader::ResourceUse& use : shader.resources) {
    if (use.layout.inBuffer) return false;
    if (use.layout.type != VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) descriptors += use.layout.count;
  }
  return shader.addressAccess == 0 && descriptors <= kMostDescriptors;
}

void addEverything(Footprint& footprint, bool writes) { (writes ? footprint.writes : footprint.reads).addEverything(); }

// A shader that reads the device's clock advances it. To its analysis that is a subgroup operation and an atomic.
void addClock(Footprint& footprint, const shader::ShaderInfo& shader, const texture::Bindings& bindings) {
  if (shader.usesSubgroups && shader.atomics.needsOrder() && bindings.clock)
    footprint.writes.add(std::as_bytes(std::span(bindings.clock, 1)));
}

}  // namespace

Footprint footprintOf(const cmd::Transfer& transfer, const BoundState& bound) {
  if (std::visit([](auto regions) { return regions.size(); }, transfer.regions) <= kMostRegions)
    return listed(&transfer, bound);
  Footprint footprint;
  addEverything(footprint, true);
  return footprint;
}

Footprint footprintOf(const cmd::Dispatch& dispatch, const BoundState& bound) {
  const shader::ShaderInfo& shader = bound.computeShader->info();
  const bool isListed = isQuickToList(shader);
  Footprint footprint = isListed ? listed(&dispatch, bound) : Footprint();
  // What it waits for may be the host's answer to an earlier command.
  if (!isListed || shader.mayWaitForOthers) addEverything(footprint, shader.writesMemory || shader.mayWaitForOthers);
  addClock(footprint, shader, bound.computeBindings);
  return footprint;
}

Footprint footprintOf(const cmd::SetFeedback& set, const BoundState& bound) { return listed(&set, bound); }

Footprint footprintOf(const cmd::StructureCommand& command, const BoundState& bound) {
  const Accesses accesses = accessesOf(&command, bound);
  Footprint footprint;
  if (accesses.size() > kMostRegions) {
    addEverything(footprint, true);
  } else {
    for (const Access& access : accesses) add(footprint, access);
  }
  return footprint;
}

void addDrawFootprint(raster::PassFootprint& pass, const BoundState& bound, bool isListed) {
  bool writes = bound.feedbackActive;
  for (const shader::Shader* shader : bound.graphics.shaders().all()) {
    if (!shader) continue;
    const shader::ShaderInfo& info = shader->info();
    isListed = isListed && isQuickToList(info);
    writes |= info.writesMemory;
    addClock(pass.whole, info, bound.graphicsBindings);
  }
  if (!isListed) {
    addEverything(pass.geometry, false);
    return addEverything(pass.whole, writes);
  }
  // Later draws may use any index.
  const cmd::Draw anyDraw{{.indexed = true, .count = UINT32_MAX}};
  for (const Access& access : accessesOf(&anyDraw, bound)) {
    if (access.kind == Access::Kind::Attachment) continue;
    add(pass.whole, access);
    if (access.stages != VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT) add(pass.geometry, access);
  }
}

}  // namespace swivel::icd
