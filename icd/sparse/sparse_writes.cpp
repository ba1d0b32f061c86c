#include "icd/sparse/sparse_writes.hpp"

#include <algorithm>

#include "base/settings.hpp"
#include "icd/commands/accesses/accesses.hpp"
#include "icd/commands/accesses/families.hpp"
#include "icd/objects/device.hpp"
#include "icd/sparse/sparse_space.hpp"

namespace swivel::icd {
namespace {

using Kind = Access::Kind;

template <typename... Commands>
bool isOneOf(Command command) {
  return (std::holds_alternative<const Commands*>(command) || ...);
}

bool isOfTiledImage(const Access& access) {
  return access.texels && access.texels->image && access.texels->image->isPartiallyResident();
}

sparse::TexelBox boxOf(const ImageRegion& texels) {
  const image::FormatInfo& format = image::formatInfo(texels.surface.format);
  const NativeRect rect = image::blocksOf(texels.rect.intersect(rectOf(texels.surface)), format);
  return {texels.aspect, texels.level, rect, texels.firstLayer, texels.layerCount};
}

bool writesHole(const sparse::PageMapper& pages, std::span<const std::byte> bytes) {
  bool found = false;
  pages.forEachPart({const_cast<std::byte*>(bytes.data()), bytes.size()}, [&](auto, bool isHole) { found |= isHole; });
  return found;
}

// A fill may cover far more than is resident, and each hole would take memory until it was cleared.
void fillAroundHoles(const transfer::Fill& fill, const sparse::PageMapper& pages) {
  const size_t wordBytes = fill.to.xStep;
  pages.forEachPart({fill.to.data, fill.size.width * wordBytes}, [&](std::span<std::byte> part, bool isHole) {
    if (!isHole) transfer::run(transfer::Fill{{part.data(), fill.to.xStep}, {part.size() / wordBytes}, fill.texel});
  });
}

void addOnce(auto& list, const auto& element) {
  if (std::ranges::find(list, element) == list.end()) list.push_back(element);
}

}  // namespace

void runTransfer(const cmd::Transfer& transfer, Device& device) {
  SparseSpace& space = device.sparse();
  const image::Image* const image = transfer.to.image;
  const bool isToSparse = image ? image->isPartiallyResident() : space.pages.holes() != nullptr;
  for (const transfer::Job& job : transfer.jobs) {
    const auto* fill = isToSparse ? std::get_if<transfer::Fill>(&job) : nullptr;
    fill ? fillAroundHoles(*fill, space.pages) : transfer::run(job);
  }
  if (!isToSparse) return;
  Accesses accesses;
  addTransfer(accesses, transfer);
  for (const Access& access : accesses) {
    if (!access.writes()) continue;
    if (!image) {
      space.pages.clearHoles(access.bytes);
      continue;
    }
    if (transfer.stage != VK_PIPELINE_STAGE_2_CLEAR_BIT) space.tiles.clearHoles(image->memory(), boxOf(*access.texels));
    space.tiles.updateAliases(image->memory(), boxOf(*access.texels));
  }
}

void SparseWrites::begin() {
  hasTileAliases_ = space_.tiles.hasAliases();
  areFollowed_ = hasTileAliases_ || space_.pages.holes();
}

void SparseWrites::preview(Command command, const BoundState& bound, FunctionRef<void()> finish) {
  // Within a pass, nothing sees a draw's writes before a dependency.
  const bool maySee = !bound.pass || isOneOf<cmd::Barrier, cmd::BeginPass>(command);
  if (maySee && !(images_.empty() && buffers_.empty())) {
    finish();
    settle();
  }
  note(command, bound);
}

void SparseWrites::note(Command command, const BoundState& bound) {
  const bool keepsToResident =
      bound.pass ? !bound.feedbackActive
                 : isOneOf<cmd::Dispatch, cmd::DispatchIndirect, cmd::TraceRays, cmd::Barrier>(command);
  if (isOneOf<cmd::Transfer, cmd::CopyIndirect>(command) || (keepsToResident && !hasTileAliases_)) return;
  for (const Access& access : accessesOf(command, bound, Listed::Writes)) {
    if (isOfTiledImage(access)) {
      if (hasTileAliases_ && (access.kind != Kind::Transition || settings().poison))
        addOnce(images_, ImageWrite{access.texels->image->memory(), boxOf(*access.texels)});
    } else if (access.kind != Kind::Descriptor && access.kind != Kind::Address &&
               writesHole(space_.pages, access.bytes)) {
      addOnce(buffers_, std::pair(access.bytes.data(), access.bytes.size()));
    }
  }
}

void SparseWrites::settle() {
  for (const auto& [image, box] : images_) space_.tiles.updateAliases(image, box);
  for (const auto& [data, size] : buffers_) space_.pages.clearHoles({data, size});
  images_.clear();
  buffers_.clear();
}

}  // namespace swivel::icd
