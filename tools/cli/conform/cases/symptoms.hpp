// What a failure looks like, for Result::symptom.
#pragma once

namespace swivel::conform::symptom {

// The picture is what it would be without the transform.
inline constexpr const char* kIgnored = "ignored";
// It is rotated by 180 degrees, as if 90 and 270 were exchanged.
inline constexpr const char* kBackwards = "backwards";
// It has moved by about a texel.
inline constexpr const char* kDisplaced = "displaced";
// The driver draws nothing even without the extension.
inline constexpr const char* kBlank = "blank";
// It crashed, hung, or failed a call in a way that ends the device.
inline constexpr const char* kDied = "died";

}  // namespace swivel::conform::symptom
