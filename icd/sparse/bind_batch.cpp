#include "icd/sparse/bind_batch.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/errors.hpp"
#include "base/log.hpp"
#include "base/settings.hpp"
#include "icd/failure.hpp"
#include "icd/inspect/poison.hpp"
#include "icd/objects/buffer.hpp"
#include "icd/objects/device.hpp"
#include "icd/objects/device_memory.hpp"
#include "icd/objects/image.hpp"
#include "icd/sparse/bind_check.hpp"

namespace swivel::icd {
namespace {

using sparse::kBlockBytes;

const SparseStorage& storageOf(const auto& resource) {
  if (resource.sparse()) return *resource.sparse();
  throw InvalidUsage("Swivel-bind-not-sparse", "the resource is not sparse; create it with the SPARSE_BINDING flag");
}

size_t blockAt(VkDeviceSize offset, const char* name) {
  if (offset % kBlockBytes == 0) return offset / kBlockBytes;
  throw InvalidUsage(
      "VUID-VkSparseMemoryBind-resourceOffset-09491",
      fmt::format("{} is {}; use a multiple of the resource's alignment, which is {}", name, offset, kBlockBytes));
}

// Gives the first of them.
size_t checkedBlocks(const DeviceMemory* memory, VkDeviceSize offset, size_t count) {
  if (!memory) return 0;
  if (memory->options().isExternal) {
    throw InvalidUsage("VUID-VkSparseMemoryBind-memory-02730",
                       "no sparse resource takes imported or exportable memory; allocate memory without a handle type");
  }
  memory->placeResource(offset, count * kBlockBytes, "VUID-VkSparseMemoryBind-size-01102");
  return blockAt(offset, "memoryOffset");
}

void checkAxis(const char* axis, int32_t offset, uint32_t length, uint32_t tile, uint32_t limit) {
  const int64_t end = int64_t{offset} + length;
  if (offset >= 0 && length > 0 && end <= limit && offset % tile == 0 && (length % tile == 0 || end == limit)) return;
  throw InvalidUsage(
      "VUID-VkSparseImageMemoryBind-extent-01108",
      fmt::format("along {}, the region runs from {} to {}; start and end it at a multiple of {}, or end "
                  "it at the level's edge, which is at {}",
                  axis, offset, end, tile, limit));
}

void checkSubresource(const image::Image& image, const sparse::TileLayout& tiles, const VkImageSubresource& part) {
  const auto plane = std::ranges::find(tiles.planes(), part.aspectMask, &sparse::TileLayout::Plane::aspect);
  if (plane == tiles.planes().end()) {
    throw InvalidUsage("VUID-VkSparseImageMemoryBindInfo-subresource-01106",
                       fmt::format("aspectMask is {:#x}; name one aspect of {}", part.aspectMask, image.format().name));
  }
  if (part.mipLevel >= plane->firstTailLevel || part.arrayLayer >= image.shape().layers) {
    throw InvalidUsage(
        "VUID-VkSparseImageMemoryBindInfo-subresource-01722",
        fmt::format("level {} of layer {} has no tiles: the image has {} layers, and {} levels before its "
                    "mip tail; bind a tail with VkSparseImageOpaqueMemoryBindInfo",
                    part.mipLevel, part.arrayLayer, image.shape().layers, plane->firstTailLevel));
  }
}

sparse::TexelBox checkedBox(const image::Image& image, const VkSparseImageMemoryBind& bind) {
  const auto [aspect, level, layer] = bind.subresource;
  const image::Surface surface = image.surface(aspect, level);
  const image::FormatInfo& format = image::formatInfo(surface.format);
  const VkExtent3D tile = surface.residency->tile;
  const VkExtent3D limit = image.extentOf(aspect, level);
  const auto [x, y, z] = bind.offset;
  const auto [width, height, depth] = bind.extent;
  checkAxis("x", x, width, tile.width * format.blockWidth, limit.width);
  checkAxis("y", y, height, tile.height * format.blockHeight, limit.height);
  checkAxis("z", z, depth, tile.depth, limit.depth);
  const NativeRect rect = NativeRect::of({x, y}, {int32_t(width), int32_t(height)});
  return {aspect, level, image::blocksOf(rect, format), layer + z, depth};
}

}  // namespace

BindBatch::BindBatch(Device& device, const VkBindSparseInfo& info) : device_(device) {
  const auto addAll = [&](const auto& resource, const auto& list) {
    noteObject(&resource);
    for (const auto& bind : std::span(list.pBinds, list.bindCount)) {
      noteObject(objectOf(bind.memory));
      if constexpr (requires { bind.subresource; }) {
        add(resource, bind);
      } else {
        add(storageOf(resource), bind);
      }
    }
  };
  for (const auto& list : std::span(info.pBufferBinds, info.bufferBindCount)) addAll(*objectOf(list.buffer), list);
  for (const auto& list : std::span(info.pImageOpaqueBinds, info.imageOpaqueBindCount))
    addAll(*objectOf(list.image), list);
  for (const auto& list : std::span(info.pImageBinds, info.imageBindCount)) addAll(*objectOf(list.image), list);
  try {
    shareMemory();
  } catch (const sparse::Exhausted& error) {
    refuse("vkQueueBindSparse", error);
  }
}

void BindBatch::add(const SparseStorage& storage, const VkSparseMemoryBind& bind) {
  const size_t blocks =
      storage.range ? storage.range->bytes().size() / kBlockBytes : storage.image->layout().blockCount();
  const size_t first = blockAt(bind.resourceOffset, "resourceOffset");
  if (first >= blocks || bind.size == 0 || bind.size > (blocks - first) * kBlockBytes) {
    throw InvalidUsage(
        "VUID-VkSparseMemoryBind-size-01100",
        fmt::format("the bind has {} bytes at offset {}; keep it within the resource's {} bytes, and not "
                    "empty",
                    bind.size, bind.resourceOffset, blocks * kBlockBytes));
  }
  const size_t count = divideRoundingUp<size_t>(bind.size, kBlockBytes);
  DeviceMemory* const memory = objectOf(bind.memory);
  const size_t firstInMemory = checkedBlocks(memory, bind.memoryOffset, count);
  if (storage.range) return addRun({storage.range, first, count, memory, firstInMemory, {}});
  for (size_t index = 0; index < count; ++index) addTile(storage, first + index, memory, firstInMemory + index);
}

void BindBatch::add(const Image& image, const VkSparseImageMemoryBind& bind) {
  const SparseStorage& storage = storageOf(image);
  if (!storage.image) {
    throw InvalidUsage("VUID-VkSparseImageMemoryBindInfo-image-02901",
                       "the image has no tiles; create it with VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT");
  }
  checkSubresource(image.layout(), storage.image->layout(), bind.subresource);
  DeviceMemory* const memory = objectOf(bind.memory);
  size_t count = 0;
  storage.image->forEachBlock(checkedBox(image.layout(), bind), [&](size_t block) {
    const size_t firstInMemory = checkedBlocks(memory, bind.memoryOffset, ++count);
    addTile(storage, block, memory, firstInMemory + count - 1);
  });
}

void BindBatch::addRun(Run run) {
  Run* const last = runs_.empty() ? nullptr : &runs_.back();
  if (last && last->range == run.range && last->first + last->count == run.first && last->memory == run.memory &&
      (!run.memory || last->firstInMemory + last->count == run.firstInMemory)) {
    last->count += run.count;
  } else {
    runs_.push_back(std::move(run));
  }
}

void BindBatch::addTile(const SparseStorage& storage, size_t block, DeviceMemory* memory, size_t blockInMemory) {
  if (images_.empty() || images_.back() != storage.image) images_.push_back(storage.image);
  sparse::TileBinder::Bind& bind = tiles_.emplace_back(sparse::TileBinder::Bind{storage.image.get(), block, nullptr});
  if (!memory) return;
  const std::lock_guard lock(device_.sparse().mutex);
  std::vector<std::shared_ptr<sparse::TileMemory>>& tiles = sparseStateOf(*memory).tiles;
  tiles.resize(memory->size() / kBlockBytes);
  if (!tiles[blockInMemory]) {
    tiles[blockInMemory] = std::make_shared<sparse::TileMemory>();
    if (settings().poison && !memory->options().isZeroed) tiles[blockInMemory]->initialize = poisonNewMemory;
  }
  bind.memory = tiles[blockInMemory];
}

// Only memory of a type that the resource did not ask for is still private, as Zink's is. Moving it cannot wait for the
// queue, since the application may write it as soon as it has submitted the binds.
void BindBatch::shareMemory() {
  if (runs_.empty()) return;
  SparseSpace& space = device_.sparse();
  std::vector<const Run*> unshared;
  size_t mappedRuns = 0;
  for (Run& run : runs_) {
    if (!run.memory) continue;
    if (settings().check) checkMappedBlocks(*run.memory, run.firstInMemory, run.count);
    const std::lock_guard lock(space.mutex);
    const sparse::SharedPages& pages = sharedPagesOf(space, *run.memory);
    run.fileBlock = pages.fileBlockOf(run.firstInMemory);
    if (!pages.areShared(run.firstInMemory, run.count)) unshared.push_back(&run);
    ++mappedRuns;
  }
  reservation_.emplace(space.pages, mappedRuns + unshared.size());
  for (const Run* run : unshared) {
    const auto share = [&] { run->memory->sparse->pages->share(run->firstInMemory, run->count); };
    if (settings().check) {
      unseenByChecks(share);
    } else if (run->memory->holdsResources) {
      // Earlier commands may be writing it through an ordinary buffer.
      device_.monitor().whileQueuesRest(share);
    } else {
      share();
    }
  }
}

void BindBatch::noteObject(const void* object) {
  if (object && settings().check) objects_.insert(object);
}

void BindBatch::check() const {
  const BindCheck check(objects_);
  for (const Run& run : runs_) check.bind(run.range->bytes().subspan(run.first * kBlockBytes, run.count * kBlockBytes));
  for (const sparse::TileBinder::Bind& tile : tiles_) check.bind(*tile.image, tile.block);
}

void BindBatch::run() try {
  if (settings().check) check();
  for (const Run& run : runs_) run.range->bind(run.first, run.count, run.fileBlock);
  device_.sparse().tiles.bind(std::move(tiles_));
  // Once the batch signals, the application may destroy the resources and expect them gone.
  runs_.clear();
  images_.clear();
  reservation_.reset();
} catch (const sparse::Exhausted& error) {
  log(LogLevel::Error, fmt::format("vkQueueBindSparse: {}. The device is lost", error.what()));
  throw Failure{VK_ERROR_DEVICE_LOST};
}

}  // namespace swivel::icd
