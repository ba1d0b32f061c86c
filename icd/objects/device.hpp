#pragma once

#include <memory>

#include "icd/dispatch.hpp"
#include "icd/object.hpp"
#include "icd/sync/monitor.hpp"

namespace swivel::icd {

struct SparseSpace;

class Device : public Object {
 public:
  static constexpr VkSystemAllocationScope kScope = VK_SYSTEM_ALLOCATION_SCOPE_DEVICE;

  Device(Instance& instance, const VkDeviceCreateInfo& info);
  ~Device();

  Instance& instance() const { return instance_; }
  const ExtensionSet& extensions() const { return extensions_; }
  // Whether it is enabled, by its name in the specification.
  bool hasFeature(std::string_view name) const;
  bool hasUnrestrictedDepth() const { return unrestrictedDepth_; }
  bool hasViewportPerView() const { return viewportPerView_; }
  Monitor& monitor() { return monitor_; }
  SparseSpace& sparse() const { return *sparse_; }
  std::span<const std::unique_ptr<Queue>> queues() const { return queues_; }
  VkResult waitIdle();
  // What OpReadClockKHR reads at device scope. Shaders advance it atomically.
  uint64_t* shaderClock() { return &shaderClock_; }

 private:
  Instance& instance_;
  ExtensionSet extensions_;
  std::vector<std::string_view> features_;
  bool unrestrictedDepth_ = extensions_.contains(VK_EXT_DEPTH_RANGE_UNRESTRICTED_EXTENSION_NAME);
  bool viewportPerView_ = hasFeature("multiviewPerViewViewports");
  Monitor monitor_;
  uint64_t shaderClock_ = 0;
  std::unique_ptr<SparseSpace> sparse_;
  std::vector<std::unique_ptr<Queue>> queues_;
};

}  // namespace swivel::icd
