// Why a value is undefined. Checked routines carry one of these codes beside every scalar.
#pragma once

#include <cstdint>

#include "check/shader_monitor.hpp"
#include "shader/spirv/instruction.hpp"

namespace swivel::shader::checking {

// Where two origins meet, the later cause wins.
enum class Cause : uint32_t {
  None,
  // Not undefined: it only names the culprit, should the NaN reach an attachment.
  MadeNan,
  // Dropped when it is reported, if the command has robust buffer access.
  AttributeOutOfRange,
  MediumpPrecision,
  MediumpOverflow,
  Domain,
  InactiveLane,
  UnwrittenOutput,
  // A geometry shader has emitted a vertex since it wrote the output.
  StaleOutput,
  Uninitialised,
  UninitialisedWorkgroup,
  IndexOutOfRange,
  ReadOutOfRange,
  // These are findings at once.
  WriteOutOfRange,
  WriteBeyondArray,
  WorkgroupRace,
  WildAddress,
};

// Zero is a defined value. Bit 0 says that the value has only been copied since, and never computed with. Above it lie
// a site and a cause or, if the top bit is set, the monitor's origin of undefined contents.
inline constexpr uint32_t kOnlyCopied = 1;
inline constexpr uint32_t kCauseShift = 25;
inline constexpr uint32_t kContents = 1U << 31;

constexpr uint32_t originOf(Cause cause, spirv::Site site) { return uint32_t(cause) << kCauseShift | site << 1; }
constexpr uint32_t originOfContents(check::Origin origin) { return kContents | origin << 1; }
constexpr Cause causeOf(uint32_t origin) { return Cause(origin >> kCauseShift); }
constexpr spirv::Site siteOf(uint32_t origin) { return origin % (1U << kCauseShift) >> 1; }
constexpr check::Origin contentsOf(uint32_t origin) { return (origin & ~kContents) >> 1; }

// Lesser origins are no finding by themselves.
inline constexpr uint32_t kLeastUndefined = originOf(Cause::AttributeOutOfRange, 0);

}  // namespace swivel::shader::checking
