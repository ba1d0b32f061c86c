#include "tools/layer/replay/dispatches.hpp"

#include <cstddef>

namespace swivel::layer {

std::optional<Dispatch> dispatchOf(const Device& device, const Command& command) {
  constexpr VkDeviceSize kBytes = sizeof(VkExtent3D);
  const auto compute = [](bool isEmpty, BufferView size = {}) {
    return Dispatch{"vkCmdDispatch", VK_PIPELINE_BIND_POINT_COMPUTE, isEmpty, std::move(size)};
  };
  const auto rays = [&](bool isEmpty, VkDeviceAddress size = 0) {
    return Dispatch{"vkCmdTraceRaysKHR", VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, isEmpty,
                    BufferView::at(device, size, kBytes)};
  };
  switch (command.id) {
    case Id::Dispatch: return compute(hasNoGroups(command.as<cmd::Dispatch>()));
    case Id::DispatchBase: return compute(hasNoGroups(command.as<cmd::DispatchBase>()));
    case Id::DispatchIndirect: {
      const auto& dispatch = command.as<cmd::DispatchIndirect>();
      return compute(false, BufferView::of(device.buffers.find(dispatch.buffer), dispatch.offset, kBytes));
    }
    case Id::TraceRaysKHR: {
      const auto& trace = command.as<cmd::TraceRaysKHR>();
      return rays(trace.width == 0 || trace.height == 0 || trace.depth == 0);
    }
    case Id::TraceRaysIndirectKHR: return rays(false, command.as<cmd::TraceRaysIndirectKHR>().indirectDeviceAddress);
    case Id::TraceRaysIndirect2KHR:
      return rays(false, command.as<cmd::TraceRaysIndirect2KHR>().indirectDeviceAddress +
                             offsetof(VkTraceRaysIndirectCommand2KHR, width));
    default: return {};
  }
}

}  // namespace swivel::layer
