#pragma once

#include <string>

#include "display/composed_frame.hpp"
#include "display/panel.hpp"

namespace swivel::display {

// Writes frame-NNNN.png, then adds its line to frames.csv, so a frame that is listed there is whole. The folder is
// made if need be. Failure is logged, and does not disturb the application.
void saveFrame(const std::string& folder, const Frame& frame, Rotation preTransform, NativeExtent imageExtent,
               const ComposedFrame& picture);

// Writes as-drawn/frame-NNNN.png, for a frame that a 90-degree rotation stretched before the application could know of
// it.
void saveFrameAsDrawn(const std::string& folder, const Frame& frame, const ComposedFrame& picture);

}  // namespace swivel::display
