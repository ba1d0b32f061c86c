// What the driver tells the tool that started the application, whatever becomes of standard error.
#pragma once

#include <string_view>

namespace swivel {

// The first word of a line in the file that SWIVEL_STATUS names. docs/display.md says what follows each.
inline constexpr std::string_view kDeviceStatus = "device";
inline constexpr std::string_view kErrorStatus = "error";
inline constexpr std::string_view kLateFrameStatus = "late";
inline constexpr std::string_view kRecreatedStatus = "recreated";

// Appends one line, if a tool listens. Many threads and processes may share the file.
void appendStatus(std::string_view kind, std::string_view text = {});

}  // namespace swivel
