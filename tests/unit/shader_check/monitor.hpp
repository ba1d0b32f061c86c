// Runs compute shaders under SWIVEL_CHECK, which this executable sets for itself.
#pragma once

#include <mutex>
#include <set>

#include "check/shader_monitor.hpp"
#include "tests/unit/shader/harness.hpp"

namespace swivel::test {

// Notes what it is told.
class Monitor final : public check::ShaderMonitor {
 public:
  static constexpr check::Origin kDiscarded = 77;

  void run(Kernel& kernel);
  // The kinds of the findings, in alphabetical order and with spaces between them.
  std::string kinds() const;

  std::set<uint64_t> read;
  std::set<uint64_t> written;
  std::set<uint64_t> undefined;
  // For device addresses.
  std::vector<texture::BufferDescriptor> live;
  std::vector<check::Finding> findings;

 private:
  check::LaneMask accessBytes(const check::ShaderAccess& access, const check::PerLane<uint64_t>& addresses,
                              uint32_t bytes, check::PerLane<check::Origin>& origins) override;
  check::LaneMask wildLanes(const check::PerLane<uint64_t>& addresses, uint32_t bytes, check::LaneMask lanes) override;
  void reachedOutput(check::Origin origin, const check::ShaderPlace& where) override;
  void report(check::Finding finding) override;
  // Images are tested through the driver.
  bool wantsTexels(const check::ShaderAccess&, const texture::ImageDescriptor*, const texture::Sampler*) override {
    return false;
  }
  check::LaneMask accessTexels(const check::ShaderAccess&, const texture::ImageView*, const check::LaneTexels&,
                               check::PerLane<check::Origin>&) override {
    return 0;
  }
  void accessTarget(const check::TargetBlock&) override {}

  std::mutex mutex_;
};

// 64 invocations, whose main is `body`. `x` is the local index and `f` the same as a float. `data` has 64 words that
// count up, and `result` 64 more.
Spirv checkedKernel(const std::string& body, const std::string& declarations = "");

// The kinds of its findings. They must be the same once the shader has been optimised.
std::string kindsOf(const std::string& body, const std::string& declarations = "");

}  // namespace swivel::test
