#pragma once

#include <memory>

#include "raster/frame.hpp"

namespace swivel::raster {

// Tiles must be stored when a batch is flushed in the middle of a pass. These private copies of the attachments keep
// such intermediate stores out of the application's images. A target with implicit samples has no other place for them,
// so it is never published or preserved.
class TargetCopies {
 public:
  // It changes the surfaces of the frame's targets, until the next pass.
  void beginPass(Frame& frame);

  // From now on tiles are loaded from, and stored to, working copies. Those in `blank` are not initialised from the
  // images.
  void divert(TargetMask targets, TargetMask blank);
  // Brings the images up to date with their working copies, and lets tiles use the images again.
  void publish(TargetMask targets);

  // Saves the images' contents, unless they are saved already.
  void preserve(TargetMask targets);
  TargetMask preserved() const { return preserved_; }
  // Restores everything that was saved.
  void restore();

 private:
  // Its memory is kept for later passes.
  struct Copy {
    std::unique_ptr<std::byte[]> memory;
    size_t capacity = 0;
    image::Surface surface;
  };

  NativeRect toNative(UprightRect area) const;
  void allocate(Copy& copy, uint32_t target) const;
  // If `from` has one sample, every sample of `to` gets it.
  void copyArea(const image::Surface& from, const image::Surface& to) const;

  Frame* frame_ = nullptr;
  std::array<Copy, kTargetCount> working_;
  std::array<Copy, kTargetCount> saved_;
  TargetMask diverted_ = 0;
  TargetMask preserved_ = 0;
};

}  // namespace swivel::raster
