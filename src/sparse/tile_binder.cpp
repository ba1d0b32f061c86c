#include "sparse/tile_binder.hpp"

#include <algorithm>
#include <new>

#include "base/parallel.hpp"

namespace swivel::sparse {
namespace {

BlockBytes& savedBytesOf(TileMemory& memory) {
  if (!memory.saved) memory.saved = std::make_unique<BlockBytes>();
  return *memory.saved;
}

void save(const TiledImage& image, size_t block, TileMemory& memory) {
  if (memory.saved || !image.isZero(block)) image.save(block, savedBytesOf(memory));
}

// Each byte takes its value from a holder that has changed it.
void merge(const TiledImage& image, std::span<const size_t> written, TileMemory& memory) {
  BlockBytes& merged = savedBytesOf(memory);
  const auto before = std::make_unique<BlockBytes>(merged);
  std::vector<size_t> writers;
  for (const size_t block : written) {
    if (image.saveChanges(block, *before, merged)) writers.push_back(block);
  }
  if (writers.empty()) return;
  for (const auto& [holder, block] : memory.holders) {
    if (writers.size() > 1 || holder != &image || block != writers[0]) holder->load(block, merged);
  }
}

}  // namespace

void TileBinder::bind(std::vector<Bind> binds) {
  // Binding a block twice is invalid, but must not upset the holders.
  const auto placeOf = [](const Bind& bind) { return std::pair(bind.image, bind.block); };
  std::ranges::sort(binds, {}, placeOf);
  binds.erase(std::ranges::unique(binds, {}, placeOf).begin(), binds.end());

  const std::lock_guard lock(mutex_);
  std::erase_if(binds, [](const Bind& bind) { return bind.image->memory_[bind.block] == bind.memory; });
  evict(binds);
  admit(binds);
  for (const Bind& bind : binds) bind.image->trim();
}

std::shared_ptr<TileMemory> TileBinder::detach(BoundImage& image, size_t block) {
  std::shared_ptr<TileMemory> memory = std::exchange(image.memory_[block], nullptr);
  memory->holders.erase({&image, block});
  if (memory->holders.size() == 1) --aliasedBlocks_;
  image.setResident(block, false);
  return memory->holders.empty() ? memory : nullptr;
}

void TileBinder::evict(std::span<const Bind> binds) {
  std::vector<Bind> evicted;
  evicted.reserve(binds.size());
  for (const auto& [image, block, next] : binds) {
    if (image->memory_[block]) evicted.push_back({image, block, detach(*image, block)});
  }
  parallelForRuns(evicted.size(), [&](size_t index, int) {
    const auto& [image, block, memory] = evicted[index];
    if (memory) save(*image, block, *memory);
    if (!image->isZero(block)) image->clear(block);
  });
}

// The blocks are holes.
void TileBinder::admit(std::span<const Bind> binds) {
  std::vector<const Bind*> admitted;
  for (const Bind& bind : binds) {
    if (!bind.memory) continue;
    admitted.push_back(&bind);
    TileMemory& memory = *bind.memory;
    if (const auto initialize = std::exchange(memory.initialize, nullptr)) initialize(savedBytesOf(memory));
    if (memory.holders.size() == 1) save(*memory.holders.begin()->first, memory.holders.begin()->second, memory);
  }
  for (const Bind* bind : admitted) {
    bind->memory->holders.emplace(bind->image, bind->block);
    if (bind->memory->holders.size() == 2) ++aliasedBlocks_;
    bind->image->memory_[bind->block] = bind->memory;
    bind->image->setResident(bind->block, true);
  }
  std::erase_if(admitted, [](const Bind* bind) { return !bind->memory->saved; });
  parallelForRuns(admitted.size(), [&](size_t index, int) {
    const auto& [image, block, memory] = *admitted[index];
    image->load(block, *memory->saved);
  });
}

void TileBinder::clearHoles(const std::byte* image, const TexelBox& box) {
  const std::lock_guard lock(mutex_);
  const auto found = images_.find(image);
  if (found == images_.end()) return;
  found->second->clearHoles(box);
  found->second->trim();
}

void TileBinder::updateAliases(const std::byte* image, const TexelBox& box) {
  if (!hasAliases()) return;
  const std::lock_guard lock(mutex_);
  const auto found = images_.find(image);
  if (found == images_.end()) return;
  const BoundImage& written = *found->second;
  std::map<TileMemory*, std::vector<size_t>> blocks;
  written.forEachBlock(box, [&](size_t block) {
    TileMemory* memory = written.memory_[block].get();
    if (memory && memory->holders.size() > 1) blocks[memory].push_back(block);
  });
  for (const auto& [memory, own] : blocks) merge(written, own, *memory);
}

BoundImage::BoundImage(TileBinder& binder, const image::ImageShape& shape, bool isAliased)
    : TiledImage(shape), binder_(binder), isAliased_(isAliased), memory_(layout().blockCount()) {
  const std::lock_guard lock(binder_.mutex_);
  binder_.images_[bytes().data()] = this;
}

BoundImage::~BoundImage() {
  const std::lock_guard lock(binder_.mutex_);
  binder_.images_.erase(bytes().data());
  for (size_t block = 0; block < memory_.size(); ++block) {
    const std::shared_ptr<TileMemory> memory = memory_[block] ? binder_.detach(*this, block) : nullptr;
    try {
      // Unless the memory has been freed, another image may yet be bound to it.
      if (isAliased_ && memory.use_count() > 1) sparse::save(*this, block, *memory);
    } catch (const std::bad_alloc&) {
      // Destruction cannot fail, so those contents are lost.
    }
  }
}

}  // namespace swivel::sparse
