#pragma once

#include <cstddef>
#include <vector>

namespace swivel::raster {

// Grows the vector to at least `count`. It never shrinks, so elements are not initialised again for each segment.
template <typename T>
T* growTo(std::vector<T>& vector, size_t count) {
  if (vector.size() < count) vector.resize(count);
  return vector.data();
}

}  // namespace swivel::raster
