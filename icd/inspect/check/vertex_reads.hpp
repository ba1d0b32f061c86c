// The bytes of the index buffer and the vertex buffers that a draw really reads.
#pragma once

#include <map>
#include <tuple>
#include <vector>

#include "check/footprint.hpp"
#include "raster/state.hpp"

namespace swivel::icd {

struct VertexRead {
  check::Footprint footprint;
  // How many bytes each vertex has in it.
  size_t elementBytes;
};

// It serves one pass, during which index buffers cannot change.
class VertexReads {
 public:
  // A mesh draw has no vertex shader.
  void setState(const raster::GraphicsState& state, const shader::Shader* vertexShader);
  static check::Range indicesOf(const raster::VertexBuffers& buffers, const raster::DrawRange& range);
  // It leaves out what the draw before it has read in the same way.
  std::vector<VertexRead> verticesOf(const raster::VertexBuffers& buffers, const raster::DrawRange& range);

 private:
  // Neighbouring attributes that the shader uses.
  struct Group {
    uint32_t binding, begin, end, stride;
    raster::VertexBinding rate;
  };
  // Runs of element numbers.
  using Elements = std::vector<check::Range>;
  // What a group was last read from: the buffer, the indices, and the first element and the count.
  using Source = std::tuple<const std::byte*, uintptr_t, int64_t, uint32_t>;

  const Elements& listedElements(check::Range indices, uint32_t indexBytes);

  std::vector<Group> groups_;
  std::vector<Source> latest_;
  bool restarts_ = false;
  std::map<std::tuple<uintptr_t, uintptr_t, uint32_t, bool>, Elements> listed_;
};

}  // namespace swivel::icd
