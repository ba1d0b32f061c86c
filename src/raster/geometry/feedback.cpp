#include "raster/geometry/feedback.hpp"

#include <algorithm>
#include <cstring>

namespace swivel::raster {

size_t captureFeedback(const DrawState& state, const PrimitiveList& list, FeedbackBuffers& buffers) {
  constexpr size_t kWord = sizeof(uint32_t);
  const auto forEachCapture = [&](auto visit) {
    for (const shader::Capture& capture : state.lastStage->captures) {
      if (capture.stream == list.stream && capture.buffer < buffers.size() && buffers[capture.buffer].data &&
          capture.offset + kWord <= capture.stride) {
        visit(capture, buffers[capture.buffer]);
      }
    }
  };

  size_t primitives = list.ids.size();
  std::array<size_t, kMaxFeedbackBuffers> strides{};
  forEachCapture([&](const shader::Capture& capture, const FeedbackBuffer& buffer) {
    strides[capture.buffer] = capture.stride;
    const size_t room = buffer.size - std::min(buffer.written, buffer.size);
    primitives = std::min(primitives, room / (size_t{capture.stride} * list.cornerCount));
  });

  const ItemLayout& layout = state.lastOutputs;
  const size_t vertices = primitives * list.cornerCount;
  const size_t stride = layout.stride();
  forEachCapture([&](const shader::Capture& capture, const FeedbackBuffer& buffer) {
    if (!layout.has(capture.item)) return;
    const std::byte* from = list.records + layout.offsetOf(capture.item);
    for (size_t vertex = 0; vertex < vertices; ++vertex) {
      std::memcpy(buffer.data + buffer.written + vertex * capture.stride + capture.offset,
                  from + list.corners[vertex] * stride, kWord);
    }
  });
  for (size_t index = 0; index < buffers.size(); ++index) buffers[index].written += vertices * strides[index];
  return primitives;
}

}  // namespace swivel::raster
