// Binds memory to the tiles of partially resident images. The host cannot address such texels, so they need not be in
// the memory itself: they are in the image while it is bound, and are put aside while it is not.
#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <mutex>
#include <set>

#include "sparse/tiled_image.hpp"

namespace swivel::sparse {

class BoundImage;

// What images see in one block of memory. Only a TileBinder changes it.
struct TileMemory {
  // Gives memory its first contents. If it is null, they are zeros.
  void (*initialize)(std::span<std::byte>) = nullptr;
  // The blocks of images that it is bound to.
  std::set<std::pair<BoundImage*, size_t>> holders;
  // Out of date while there is exactly one holder. Null stands for zeros.
  std::unique_ptr<BlockBytes> saved;
};

// One for each device. Safe to use from many threads.
class TileBinder {
 public:
  struct Bind {
    BoundImage* image;
    size_t block;
    // Null unbinds.
    std::shared_ptr<TileMemory> memory;
  };

  void bind(std::vector<Bind> binds);
  // Whether any block of memory has several holders.
  bool hasAliases() const { return aliasedBlocks_ > 0; }

  // These follow a write to the image whose texels start at `image`, and do nothing if it has been destroyed.
  // The first undoes it in the holes, and the second repeats it in the aliases.
  void clearHoles(const std::byte* image, const TexelBox& box);
  void updateAliases(const std::byte* image, const TexelBox& box);

 private:
  friend BoundImage;

  void evict(std::span<const Bind> binds);
  void admit(std::span<const Bind> binds);
  // Gives its memory, if that has no other holder.
  std::shared_ptr<TileMemory> detach(BoundImage& image, size_t block);

  std::mutex mutex_;
  std::map<const std::byte*, BoundImage*> images_;
  std::atomic<size_t> aliasedBlocks_ = 0;
};

// An image, and the memory of each of its blocks.
class BoundImage : public TiledImage {
 public:
  // Unless it `isAliased`, its contents end with it.
  BoundImage(TileBinder& binder, const image::ImageShape& shape, bool isAliased);
  BoundImage(const BoundImage&) = delete;
  BoundImage& operator=(const BoundImage&) = delete;
  ~BoundImage();

 private:
  friend TileBinder;

  TileBinder& binder_;
  bool isAliased_;
  std::vector<std::shared_ptr<TileMemory>> memory_;
};

}  // namespace swivel::sparse
