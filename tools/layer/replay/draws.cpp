#include "tools/layer/replay/draws.hpp"

#include <algorithm>
#include <string_view>
#include <type_traits>

#include "tools/layer/replay/dispatches.hpp"

namespace swivel::layer {
namespace {

constexpr const char* kDraw = "vkCmdDraw";
constexpr const char* kDrawIndexed = "vkCmdDrawIndexed";
constexpr const char* kDrawMesh = "vkCmdDrawMeshTasksEXT";

bool visitIndirect(const Command& command, const auto& visitor) {
  return command.visit<cmd::DrawIndirect, cmd::DrawIndexedIndirect, cmd::DrawMeshTasksIndirectEXT,
                       cmd::DrawIndirectCount, cmd::DrawIndexedIndirectCount, cmd::DrawMeshTasksIndirectCountEXT>(
      visitor);
}

bool visitMulti(const Command& command, const auto& visitor) {
  return command.visit<cmd::DrawMultiEXT, cmd::DrawMultiIndexedEXT>(visitor);
}

// Of a command that Swivel has.
const char* nameInDump(Id id) {
  const std::string_view name = nameOf(id);
  return name.starts_with("vkCmdDrawMesh") ? kDrawMesh : name.find("Indexed") != name.npos ? kDrawIndexed : kDraw;
}

// Indirect draws

auto& maxCountOf(auto& draw) {
  if constexpr (requires { draw.maxDrawCount; }) {
    return draw.maxDrawCount;
  } else {
    return draw.drawCount;
  }
}

BufferView argumentsOf(const Device& device, const auto& draw) {
  const std::string_view name = nameInDump(draw.kId);
  const size_t size = name == kDrawMesh      ? sizeof(VkDrawMeshTasksIndirectCommandEXT)
                      : name == kDrawIndexed ? sizeof(VkDrawIndexedIndirectCommand)
                                             : sizeof(VkDrawIndirectCommand);
  return BufferView::of(device.buffers.find(draw.buffer), draw.offset,
                        stridedSize(maxCountOf(draw), draw.stride, size));
}

BufferView countOf(const Device& device, const auto& draw) {
  if constexpr (requires { draw.countBuffer; })
    return BufferView::of(device.buffers.find(draw.countBuffer), draw.countBufferOffset, sizeof(uint32_t));
  return {};
}

// The arguments start with counts: of vertices and instances, or of groups along each axis.
void countIndirect(Draws& draws, const auto& draw, const Arguments& arguments) {
  const BufferView range = argumentsOf(arguments.device(), draw);
  const BufferView counter = countOf(arguments.device(), draw);
  const std::optional<uint32_t> count = counter.buffer ? arguments.read(counter) : maxCountOf(draw);
  const uint32_t factors = draws.name == std::string_view(kDrawMesh) ? 3 : 2;
  draws.isExact = count.has_value();
  for (uint32_t index = 0; index < std::min(count.value_or(UINT32_MAX), maxCountOf(draw)); ++index)
    draws.areEmpty.push_back(arguments.hasZero(range, VkDeviceSize{index} * draw.stride, factors));
}

Step someIndirect(auto draw, uint32_t first, uint32_t end, Stream& stream) {
  const DeviceTable& vk = stream.device().vk;
  maxCountOf(draw) = end;
  std::shared_ptr<const OwnBuffer> own;
  if (first != 0) {
    const VkDeviceSize size = argumentsOf(stream.device(), draw).size;
    const VkDeviceSize skipped = VkDeviceSize{first} * draw.stride;
    // With a count, the last draws that there may be need not fit the buffer.
    own = stream.createBuffer(std::max(size, skipped) + draw.stride, VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT);
    stream.keep(own);
    vk.CmdFillBuffer(stream.commands(), own->handle, 0, VK_WHOLE_SIZE, 0);
    stream.barrier();
    const VkBufferCopy region{draw.offset + skipped, skipped, size - skipped};
    if (size > skipped) vk.CmdCopyBuffer(stream.commands(), draw.buffer, own->handle, 1, &region);
    draw.buffer = own->handle;
    draw.offset = 0;
  }
  return [draw, own](const DeviceTable& table, VkCommandBuffer to) { record({draw.kId, &draw}, table, to); };
}

// Multi-draws

auto& infosOf(auto& multi) {
  if constexpr (requires { multi.pIndexInfo; }) {
    return multi.pIndexInfo;
  } else {
    return multi.pVertexInfo;
  }
}

auto packedInfosOf(const auto& multi) {
  std::vector<std::remove_cvref_t<decltype(*infosOf(multi))>> infos(multi.drawCount);
  const auto* bytes = reinterpret_cast<const std::byte*>(infosOf(multi));
  for (size_t index = 0; index < infos.size(); ++index)
    std::memcpy(&infos[index], bytes + index * multi.stride, sizeof infos[0]);
  return infos;
}

uint32_t vertexCountOf(const VkMultiDrawInfoEXT& info) { return info.vertexCount; }
uint32_t vertexCountOf(const VkMultiDrawIndexedInfoEXT& info) { return info.indexCount; }

void countMulti(Draws& draws, const auto& multi) {
  for (const auto& info : packedInfosOf(multi))
    draws.areEmpty.push_back(multi.instanceCount == 0 || vertexCountOf(info) == 0);
}

Step someMulti(const auto& multi, uint32_t first, uint32_t end) {
  auto infos = packedInfosOf(multi);
  infos.resize(end);
  std::fill_n(infos.begin(), first, typename decltype(infos)::value_type{});
  return [multi, infos](const DeviceTable& vk, VkCommandBuffer to) {
    auto some = multi;
    some.drawCount = uint32_t(infos.size());
    some.stride = sizeof infos[0];
    infosOf(some) = infos.data();
    record({some.kId, &some}, vk, to);
  };
}

// Single draws

bool isEmpty(const cmd::Draw& draw) { return draw.vertexCount == 0 || draw.instanceCount == 0; }
bool isEmpty(const cmd::DrawIndexed& draw) { return draw.indexCount == 0 || draw.instanceCount == 0; }
bool isEmpty(const cmd::DrawIndirectByteCountEXT& draw) { return draw.instanceCount == 0; }
bool isEmpty(const cmd::DrawMeshTasksEXT& draw) { return hasNoGroups(draw); }

bool visitSingle(const Command& command, const auto& visitor) {
  return command.visit<cmd::Draw, cmd::DrawIndexed, cmd::DrawIndirectByteCountEXT, cmd::DrawMeshTasksEXT>(visitor);
}

}  // namespace

bool isDraw(Id id) { return std::string_view(nameOf(id)).starts_with(kDraw); }

void wantDrawArguments(const Command& command, Arguments& arguments) {
  visitIndirect(command, [&](const auto& draw) {
    arguments.want(argumentsOf(arguments.device(), draw));
    arguments.want(countOf(arguments.device(), draw));
  });
}

Draws drawsOf(const Command& command, const Arguments& arguments) {
  Draws draws{nameInDump(command.id)};
  const bool isKnown = visitSingle(command, [&](const auto& draw) { draws.areEmpty.push_back(isEmpty(draw)); }) ||
                       visitIndirect(command, [&](const auto& draw) { countIndirect(draws, draw, arguments); }) ||
                       visitMulti(command, [&](const auto& multi) { countMulti(draws, multi); });
  // A vendor's own counts as one.
  return isKnown ? draws : Draws{nameOf(command.id), std::vector<bool>(1)};
}

Step someDrawsOf(const Command& command, uint32_t first, uint32_t end, Stream& stream) {
  Step step = stepOf(command);
  visitIndirect(command, [&](const auto& draw) { step = someIndirect(draw, first, end, stream); });
  visitMulti(command, [&](const auto& multi) { step = someMulti(multi, first, end); });
  return step;
}

}  // namespace swivel::layer
