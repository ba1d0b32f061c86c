// What an application must do itself to pre-rotate a frame without the render pass transform.
#pragma once

#include "tools/lib/scenes/harness/scene.hpp"

namespace swivel::render {

// The columns of the matrix that takes an upright direction to a native one.
std::array<float, 4> rotationMatrix(int degrees);

// From an upright frame to a native one.
VkRect2D rotated(VkRect2D rect, VkExtent2D frame, int degrees);
VkSampleLocationEXT rotated(VkSampleLocationEXT location, int degrees);

// A GLSL statement that rotates the outputs of the last stage before rasterisation, whose own code is `source`.
std::string rotateOutputs(const std::string& source);

// Fragment statements that see everything upright in a pass that is not transformed.
std::string withUprightInputs(std::string statements);

}  // namespace swivel::render
