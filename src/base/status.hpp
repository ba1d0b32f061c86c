// What the driver tells the tool that started the application, whatever becomes of standard error.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace swivel {

// The first word of a line in the file that SWIVEL_STATUS names. docs/display.md says what follows each.
inline constexpr std::string_view kDeviceStatus = "device";
inline constexpr std::string_view kErrorStatus = "error";
inline constexpr std::string_view kFindingStatus = "finding";
inline constexpr std::string_view kLateFrameStatus = "late";
inline constexpr std::string_view kRecreatedStatus = "recreated";
inline constexpr std::string_view kUsesStatus = "uses";

// The ID of an error that is the driver's fault.
inline constexpr std::string_view kInternalError = "Swivel-internal";

// Appends one line, if a tool listens. Many threads and processes may share the file.
void appendStatus(std::string_view kind, std::string_view text = {});

// A line whose text starts with a count. The count is rewritten in place, so it is right however the process ends.
class CountedStatus {
 public:
  CountedStatus() = default;
  CountedStatus(std::string_view kind, uint64_t count, std::string_view text);

  void setCount(uint64_t count) const;

 private:
  // Of the count, in the file.
  std::optional<uint64_t> offset_;
};

}  // namespace swivel
