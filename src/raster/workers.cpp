#include "raster/workers.hpp"

#include <algorithm>

#include "base/os/process_limits.hpp"
#include "base/parallel.hpp"
#include "base/worker_pool.hpp"

namespace swivel::raster {
namespace {

constexpr size_t arenaBytesFor(size_t threads) {
  return kBinMemoryCap + threads * JobOutput::kShare + JobOutput::kSpillRoom;
}

// Each needs its share of the arena, which stays under 2 GiB, and is a small part of a limited address space.
size_t geometryThreadCount() {
  constexpr size_t kPartsOfAddressSpace = 24;
  const size_t room = std::min<size_t>(os::addressSpaceLimit() / kPartsOfAddressSpace, INT32_MAX);
  size_t threads = workerCount();
  while (threads > 2 && arenaBytesFor(threads) > room) --threads;
  return threads;
}

template <typename T>
T& madeOnFirstUse(std::unique_ptr<T>& worker) {
  if (!worker) worker = std::make_unique_for_overwrite<T>();
  return *worker;
}

}  // namespace

Workers::Workers() : threads_(workerCount()), geometryThreads_(geometryThreadCount()) {}

GeometryWorker& Workers::geometry() { return madeOnFirstUse(threads_[currentWorker()].geometry); }
TileWorker& Workers::tiles() { return madeOnFirstUse(threads_[currentWorker()].tiles); }
std::vector<BinRun>& Workers::runs() { return threads_[currentWorker()].runs; }

Arena& Workers::madeOnce(std::optional<Arena>& arena) const {
  return arena ? *arena : arena.emplace(arenaBytesFor(geometryThreads_));
}

Arena& Workers::aheadArena() { return madeOnce(ahead_); }

Workers::ExclusiveArena Workers::exclusiveArena() { return {std::unique_lock(exclusiveMutex_), madeOnce(exclusive_)}; }

}  // namespace swivel::raster
