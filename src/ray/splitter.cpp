#include "ray/splitter.hpp"

#include <optional>
#include <span>
#include <vector>

#include "ray/chunks.hpp"

namespace swivel::ray {
namespace {

using Ints = int32_t __attribute__((vector_size(16)));
using References = std::span<const Reference>;

constexpr uint32_t kMaxBins = 32;
// A cluster that is larger than this is split by all the workers together.
constexpr uint32_t kLargeCluster = 32768;
constexpr uint32_t kChunkLength = 8192;

// Maps centroids to bins, on all three axes at once.
struct Grid {
  explicit Grid(const Cluster& cluster) : binCount(std::min(4 + cluster.size() / 8, kMaxBins)) {
    const Point size = cluster.centroids.high - cluster.centroids.low;
    origin = cluster.centroids.low;
    scale = size > 0x1p-100F ? (float(binCount) - 0.01F) / size : Point{};
    scale[3] = 0;
  }
  Point place(Point centroid) const { return (centroid - origin) * scale; }

  uint32_t binCount;
  Point origin;
  Point scale;
};

// The bins below `bin` go to the first half.
struct Plane {
  uint32_t axis;
  uint32_t bin;
  std::array<float, 2> halfAreas;
};

class Bins {
 public:
  explicit Bins(uint32_t count) : count_(count) {
    for (uint32_t bin = 0; bin < count; ++bin) {
      for (uint32_t axis = 0; axis < 3; ++axis) set(bin, axis, {});
      sizes_[bin] = Ints{};
    }
  }

  // It also fetches the references that follow, and the same places in `other`, which the partition will write.
  void add(const Grid& grid, References references, const Reference* other) {
    constexpr size_t kAheadBytes = 2048;
    for (const Reference& stored : references) {
      __builtin_prefetch(reinterpret_cast<void*>(uintptr_t(&stored) + kAheadBytes));
      __builtin_prefetch(other++, 1);
      const Reference reference = stored;
      const Ints bins = __builtin_convertvector(grid.place(reference.centroid()), Ints);
      for (uint32_t axis = 0; axis < 3; ++axis) {
        grow(bins[axis], axis, reference.box);
        ++reinterpret_cast<int32_t*>(&sizes_[bins[axis]])[axis];
      }
    }
  }

  void add(const Bins& other) {
    for (uint32_t bin = 0; bin < count_; ++bin) {
      for (uint32_t axis = 0; axis < 3; ++axis) grow(bin, axis, other.at(bin, axis));
      sizes_[bin] += other.sizes_[bin];
    }
  }

  uint32_t sizeBelow(const Plane& plane) const {
    Ints size{};
    for (uint32_t bin = 0; bin < plane.bin; ++bin) size += sizes_[bin];
    return size[plane.axis];
  }

  // None if no plane has primitives on both sides.
  std::optional<Plane> cheapestPlane(uint32_t blockSize) const {
    std::array<Side, kMaxBins> above;
    Sweep down, up;
    for (uint32_t bin = count_ - 1; bin > 0; --bin) above[bin] = down.add(*this, bin);
    std::array<Point, kMaxBins> areasBelow;
    Point costs = pointOf(kInfinity);
    Ints bins{};
    for (uint32_t bin = 1; bin < count_; ++bin) {
      const Side below = up.add(*this, bin - 1);
      areasBelow[bin] = below.halfAreas;
      const Point cost = below.cost(blockSize) + above[bin].cost(blockSize);
      const Ints isBetter = (cost < costs) & (below.sizes > 0) & (above[bin].sizes > 0);
      costs = isBetter ? cost : costs;
      bins = isBetter ? Ints{} + int32_t(bin) : bins;
    }
    uint32_t axis = costs[1] < costs[0];
    axis = costs[2] < costs[axis] ? 2 : axis;
    const auto bin = uint32_t(bins[axis]);
    if (bin == 0) return {};
    return Plane{axis, bin, {areasBelow[bin][axis], above[bin].halfAreas[axis]}};
  }

 private:
  // What is on one side of a plane. A lane is an axis.
  struct Side {
    Point halfAreas;
    Ints sizes;

    Point cost(uint32_t blockSize) const {
      const Ints blocks = (sizes + int32_t(blockSize - 1)) >> std::countr_zero(blockSize);
      return halfAreas * __builtin_convertvector(blocks, Point);
    }
  };
  struct Sweep {
    std::array<Box, 3> boxes;
    Ints sizes{};

    Side add(const Bins& bins, uint32_t bin) {
      for (uint32_t axis = 0; axis < 3; ++axis) boxes[axis].add(bins.at(bin, axis));
      sizes += bins.sizes_[bin];
      const Point a = boxes[0].high - boxes[0].low, b = boxes[1].high - boxes[1].low, c = boxes[2].high - boxes[2].low;
      const Point x{a[0], b[0], c[0]}, y{a[1], b[1], c[1]}, z{a[2], b[2], c[2]};
      return {x * (y + z) + y * z, sizes};
    }
  };

  Box at(uint32_t bin, uint32_t axis) const { return {corners_[bin][axis][0], corners_[bin][axis][1]}; }
  void set(uint32_t bin, uint32_t axis, const Box& box) { corners_[bin][axis] = {box.low, box.high}; }
  void grow(uint32_t bin, uint32_t axis, const Box& box) {
    Box grown = at(bin, axis);
    grown.add(box);
    set(bin, axis, grown);
  }

  uint32_t count_;
  // Not Boxes, so that the unused ones cost nothing to construct.
  std::array<std::array<std::array<Point, 2>, 3>, kMaxBins> corners_;
  std::array<Ints, kMaxBins> sizes_;
};

using CentroidBounds = std::array<Box, 2>;

// It has no branch: a centroid becomes NaN for the half that it is not in.
CentroidBounds partition(const Grid& grid, const Plane& plane, References references, Reference* first,
                         Reference* second) {
  const uint32_t axis = plane.axis;
  const float origin = grid.origin[axis], scale = grid.scale[axis], limit = float(plane.bin);
  CentroidBounds bounds;
  for (const Reference& reference : references) {
    const bool isFirst = (reference.box.low[axis] + reference.box.high[axis] - origin) * scale < limit;
    const Ints mask = Ints{} - int32_t{isFirst};
    const Reference copy = reference;
    const std::array centroids{Point(Ints(copy.centroid()) | ~mask), Point(Ints(copy.centroid()) | mask)};
    for (size_t half = 0; half < 2; ++half) {
      bounds[half] = {lower(centroids[half], bounds[half].low), higher(centroids[half], bounds[half].high)};
    }
    *(isFirst ? first : second) = copy;
    first += isFirst;
    second += !isFirst;
  }
  return bounds;
}

Split splitAt(const Cluster& cluster, const Plane& plane, uint32_t middle, const CentroidBounds& centroids) {
  return {{Cluster{centroids[0], cluster.begin, middle, cluster.array ^ 1, plane.halfAreas[0]},
           Cluster{centroids[1], middle, cluster.end, cluster.array ^ 1, plane.halfAreas[1]}},
          plane.axis};
}

Split splitInParallel(const ReferenceArrays& arrays, const Cluster& cluster, uint32_t blockSize) {
  const Reference* from = arrays[cluster.array];
  Reference* to = arrays[cluster.array ^ 1];
  const Grid grid(cluster);
  const Chunks chunks{cluster.begin, cluster.end, kChunkLength};
  Bins all(grid.binCount);
  std::vector<Bins> bins(chunks.count(), all);
  chunks.forEach([&](uint32_t chunk, uint32_t begin, uint32_t end) {
    bins[chunk].add(grid, {from + begin, from + end}, to + begin);
  });
  for (const Bins& each : bins) all.add(each);
  const std::optional<Plane> plane = all.cheapestPlane(blockSize);
  if (!plane) return splitInHalf(cluster);

  // How many references of the earlier chunks go to the first half.
  std::vector<uint32_t> earlier{0};
  for (const Bins& each : bins) earlier.push_back(earlier.back() + each.sizeBelow(*plane));
  std::vector<CentroidBounds> bounds(chunks.count());
  chunks.forEach([&](uint32_t chunk, uint32_t begin, uint32_t end) {
    bounds[chunk] = partition(grid, *plane, {from + begin, from + end}, to + cluster.begin + earlier[chunk],
                              to + begin + (earlier.back() - earlier[chunk]));
  });
  CentroidBounds centroids;
  for (const CentroidBounds& each : bounds) {
    for (size_t half = 0; half < 2; ++half) centroids[half].add(each[half]);
  }
  return splitAt(cluster, *plane, cluster.begin + earlier.back(), centroids);
}

}  // namespace

Split splitByArea(const ReferenceArrays& arrays, const Cluster& cluster, uint32_t blockSize) {
  if (cluster.size() > kLargeCluster) return splitInParallel(arrays, cluster, blockSize);
  const References references(arrays[cluster.array] + cluster.begin, cluster.size());
  const Grid grid(cluster);
  Bins bins(grid.binCount);
  Reference* to = arrays[cluster.array ^ 1];
  bins.add(grid, references, to + cluster.begin);
  const std::optional<Plane> plane = bins.cheapestPlane(blockSize);
  if (!plane) return splitInHalf(cluster);
  const uint32_t middle = cluster.begin + bins.sizeBelow(*plane);
  return splitAt(cluster, *plane, middle, partition(grid, *plane, references, to + cluster.begin, to + middle));
}

Split splitInHalf(const Cluster& cluster) {
  Split split{{cluster, cluster}, 0};
  split.halves[0].end = split.halves[1].begin = cluster.begin + cluster.size() / 2;
  return split;
}

}  // namespace swivel::ray
