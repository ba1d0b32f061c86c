#include "icd/inspect/check/vertex_reads.hpp"

#include <cstring>
#include <limits>

#include "icd/objects/buffer.hpp"
#include "image/format.hpp"
#include "raster/routines/items.hpp"
#include "shader/shader.hpp"

namespace swivel::icd {
namespace {

using check::Range;

void append(std::vector<Range>& runs, Range run) {
  if (!runs.empty() && run.begin <= runs.back().end) {
    runs.back().end = std::max(runs.back().end, run.end);
  } else {
    runs.push_back(run);
  }
}

template <typename Index>
std::vector<Range> runsOf(Range bytes, bool restarts) {
  std::vector<Index> indices(bytes.size() / sizeof(Index));
  std::copy_n(bytes.data(), indices.size() * sizeof(Index), reinterpret_cast<std::byte*>(indices.data()));
  if (restarts) std::erase(indices, std::numeric_limits<Index>::max());
  std::vector<Range> runs;
  Index least = std::numeric_limits<Index>::max(), most = 0;
  for (const Index index : indices) {
    least = std::min(least, index);
    most = std::max(most, index);
  }
  // Marking is faster than sorting, unless the indices are far apart.
  if (indices.empty() || size_t(most - least) > 16 * indices.size()) {
    std::ranges::sort(indices);
    for (const uintptr_t index : indices) append(runs, {index, index + 1});
    return runs;
  }
  std::vector<uint8_t> isUsed(size_t(most - least) + 1);
  for (const Index index : indices) isUsed[index - least] = 1;
  for (auto at = isUsed.begin(); at != isUsed.end();) {
    const auto end = std::find(at, isUsed.end(), 0);
    runs.push_back({least + uintptr_t(at - isUsed.begin()), least + uintptr_t(end - isUsed.begin())});
    at = std::find(end, isUsed.end(), 1);
  }
  return runs;
}

// Element i has `bytes` bytes from first + i * stride, if it is below `count`.
check::Footprint footprintOf(std::span<const Range> elements, int64_t offset, const std::byte* first, size_t bytes,
                             size_t stride, int64_t count) {
  std::vector<Range> runs;
  for (const Range each : elements) {
    const int64_t begin = std::max<int64_t>(int64_t(each.begin) + offset, 0);
    const int64_t end = std::min(int64_t(each.end) + offset, count);
    if (begin >= end) continue;
    const auto rows = check::Footprint::ofRows(first + begin * stride, bytes, stride, end - begin);
    if (elements.size() == 1) return rows;
    rows.forEachRun([&](Range run) { append(runs, run); });
  }
  return check::Footprint::ofRuns(std::move(runs));
}

}  // namespace

void VertexReads::setState(const raster::GraphicsState& state, const shader::Shader* vertexShader) {
  restarts_ = state.inputAssembly.primitiveRestart;
  std::vector<Group> attributes;
  for (uint32_t location = 0; vertexShader && location < raster::kMaxVertexAttributes; ++location) {
    const auto [format, binding, offset] = state.vertexInput.attributes[location];
    if (format == VK_FORMAT_UNDEFINED || !raster::hasLocation(vertexShader->info().inputs, location)) continue;
    attributes.push_back({binding, offset, offset + image::formatInfo(format).blockBytes, state.vertexStrides[binding],
                          state.vertexInput.bindings[binding]});
  }
  std::ranges::sort(attributes, {}, [](const Group& each) { return std::pair(each.binding, each.begin); });
  groups_.clear();
  for (const Group& each : attributes) {
    if (groups_.empty() || groups_.back().binding != each.binding || groups_.back().end < each.begin)
      groups_.push_back(each);
    groups_.back().end = std::max(groups_.back().end, each.end);
  }
  latest_.assign(groups_.size(), {});
}

Range VertexReads::indicesOf(const raster::VertexBuffers& buffers, const raster::DrawRange& range) {
  if (!range.indexed) return {};
  const Range all = Range::of(buffers.indices.data, buffers.indices.size);
  const uintptr_t first = all.begin + size_t{range.first} * buffers.indexBytes;
  const Range read = all.intersect({first, first + size_t{range.count} * buffers.indexBytes});
  return read.empty() ? Range{} : read;
}

const VertexReads::Elements& VertexReads::listedElements(Range indices, uint32_t indexBytes) {
  const auto [entry, isNew] = listed_.try_emplace({indices.begin, indices.end, indexBytes, restarts_});
  const auto list = indexBytes == 1 ? runsOf<uint8_t> : indexBytes == 2 ? runsOf<uint16_t> : runsOf<uint32_t>;
  if (isNew) entry->second = list(indices, restarts_);
  return entry->second;
}

std::vector<VertexRead> VertexReads::verticesOf(const raster::VertexBuffers& buffers, const raster::DrawRange& range) {
  std::vector<VertexRead> reads;
  const Range indices = indicesOf(buffers, range);
  for (size_t index = 0; index < groups_.size(); ++index) {
    const auto& [binding, begin, end, stride, rate] = groups_[index];
    const auto [data, size] = buffers.vertices[binding];
    if (!data || size < end) continue;
    const bool isListed = range.indexed && !rate.perInstance;
    const int64_t first = rate.perInstance ? int64_t{range.firstInstance}
                          : isListed       ? int64_t{range.vertexOffset}
                                           : range.first;
    const uint32_t instances = rate.divisor == 0 ? 1 : (range.instanceCount - 1) / rate.divisor + 1;
    const Range all{0, rate.perInstance ? instances : range.count};
    const Source source{data, isListed ? indices.begin : 0, first, uint32_t(all.end)};
    if (std::exchange(latest_[index], source) == source) continue;
    const std::span<const Range> elements =
        isListed ? std::span(listedElements(indices, buffers.indexBytes)) : std::span(&all, 1);
    const int64_t count = stride == 0 ? INT64_MAX : int64_t((size - end) / stride + 1);
    reads.push_back({footprintOf(elements, first, data + begin, end - begin, stride, count), end - begin});
  }
  return reads;
}

}  // namespace swivel::icd
