// Blits from compressed images, which decode only what each tile reads.
#pragma once

#include "base/function_ref.hpp"
#include "transfer/taps.hpp"

namespace swivel::transfer {

// `tile` points at slices of blocks. `compute` gets it in bands of rows, each of which points at decoded texels.
void computeFromBlocks(const Blit& blit, const BlitTile& tile, FunctionRef<void(const BlitTile&)> compute);

}  // namespace swivel::transfer
