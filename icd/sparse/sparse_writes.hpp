// What must follow a write to a sparse resource: its holes are zeroed again, and the aliases of its tiles get the new
// texels. Shaders, passes and clears never write holes in the first place.
#pragma once

#include "icd/commands/bound_state.hpp"
#include "sparse/tiled_image.hpp"

namespace swivel::icd {

struct SparseSpace;

// Runs the jobs of a transfer, and whatever must follow them.
void runTransfer(const cmd::Transfer& transfer, Device& device);

// Collects the writes of all other commands, until they are complete.
class SparseWrites {
 public:
  explicit SparseWrites(SparseSpace& space) : space_(space) {}

  // Call it for each submission.
  void begin();
  bool areFollowed() const { return areFollowed_; }
  // If they are, call this before each command. `finish` completes all earlier ones.
  void preview(Command command, const BoundState& bound, FunctionRef<void()> finish);
  // The commands are complete.
  void settle();

 private:
  struct ImageWrite {
    // A descriptor's image may have been destroyed since.
    const std::byte* image;
    sparse::TexelBox box;

    bool operator==(const ImageWrite&) const = default;
  };

  void note(Command command, const BoundState& bound);

  SparseSpace& space_;
  bool areFollowed_ = false;
  bool hasTileAliases_ = false;
  std::vector<ImageWrite> images_;
  std::vector<std::pair<const std::byte*, size_t>> buffers_;
};

}  // namespace swivel::icd
