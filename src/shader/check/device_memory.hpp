// Tells the command's monitor which bytes and texels a shader accesses, and learns which of them are undefined.
#pragma once

#include "shader/check/host_calls.hpp"
#include "shader/check/shadow.hpp"

namespace swivel::shader::checking {

enum class Direction : uint8_t { Read = 1, Write = 2, Both = 3 };

// All of these come before the access itself.
class DeviceMemory {
 public:
  DeviceMemory(const spirv::Module& module, const spirv::Usage& usage, const HostCalls& host,
               const spirv::Images& images)
      : module_(module), usage_(usage), host_(host), images_(images) {}

  void setInterlocked(bool interlocked) { interlocked_ = interlocked; }

  // A place at a device address, without the lanes whose first `bytes` lie in no buffer. Those are a finding.
  spirv::PlacePtr withoutWildLanes(const spirv::Instruction& access, const spirv::Place& place, uint32_t bytes) const;

  // `variable` is 0 if it is not known. Gives the shadows of what is read.
  Shadows accessBuffer(const spirv::Instruction& access, Direction direction, const spirv::Place& place,
                       spirv::Id variable) const;
  // For OpCopyMemorySized.
  void accessBytes(const spirv::Instruction& access, Direction direction, const spirv::Place& place, spirv::Id variable,
                   ir::UInt count) const;
  // For an instruction that starts a ray. The monitor takes a structure's first bytes for all that it leads to.
  void accessStructure(const spirv::Instruction& access, ir::Address structure) const;
  // Gives the origin of what is read.
  ir::UInt accessImage(const spirv::Instruction& access, Direction direction, const spirv::ImageUse& use) const;

 private:
  AccessSite siteOf(const spirv::Instruction& access, Direction direction, spirv::Id variable) const;
  ir::UInt accessRun(const AccessSite& site, const spirv::BoundedRange& range, ir::Bool inRange) const;
  ir::Bool mayBeOutside(const spirv::ImageUse& use) const;
  void setSample(const spirv::ImageUse& use) const;
  void setTexelAddress(const texture::TexelAddress& address) const;

  const spirv::Module& module_;
  const spirv::Usage& usage_;
  const HostCalls& host_;
  const spirv::Images& images_;
  bool interlocked_ = false;
};

}  // namespace swivel::shader::checking
