#pragma once

#include <cstddef>
#include <vector>

namespace swivel::raster {

// Makes room without giving any back, so that a vector is not cleared again for each segment.
template <typename T>
T* roomFor(std::vector<T>& vector, size_t count) {
  if (vector.size() < count) vector.resize(count);
  return vector.data();
}

}  // namespace swivel::raster
