#include "sparse/page_mapper.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/os/page_traps.hpp"
#include "base/os/process_limits.hpp"

namespace swivel::sparse {
namespace {

// Blocks are numbered with 32 bits, which covers addresses of 48.
constexpr size_t kHoleTableBytes = (size_t{1} << 32) / 8;
// A run cuts the mapping that it lands in into three.
constexpr size_t kMappingsPerRun = 2;
// For the application, its allocator and the compilers, and for unbinding.
constexpr size_t kMappingsLeftFree = 4096;

uint32_t blockAt(const std::byte* address) { return uint32_t(reinterpret_cast<uintptr_t>(address) / kBlockBytes); }

std::atomic_ref<uint32_t> wordOf(const os::Mapping& table, uint32_t block) {
  return std::atomic_ref(reinterpret_cast<uint32_t*>(table.data())[block / 32]);
}

void expectMapped(bool isMapped) {
  if (!isMapped) throw Exhausted("the system refused to map a block; raise vm.max_map_count");
}

}  // namespace

bool PageMapper::isHole(const std::byte* address) const {
  return (wordOf(holes_, blockAt(address)).load(std::memory_order_relaxed) >> blockAt(address) % 32 & 1) != 0;
}

void PageMapper::forEachPart(std::span<std::byte> bytes,
                             FunctionRef<void(std::span<std::byte>, bool isHole)> visit) const {
  if (!holes()) return visit(bytes, false);
  while (!bytes.empty()) {
    const bool startsInHole = isHole(bytes.data());
    size_t size = kBlockBytes - reinterpret_cast<uintptr_t>(bytes.data()) % kBlockBytes;
    while (size < bytes.size() && isHole(&bytes[size]) == startsInHole) size += kBlockBytes;
    size = std::min(size, bytes.size());
    visit(bytes.first(size), startsInHole);
    bytes = bytes.subspan(size);
  }
}

void PageMapper::clearHoles(std::span<const std::byte> bytes) const {
  forEachPart({const_cast<std::byte*>(bytes.data()), bytes.size()}, [](std::span<std::byte> part, bool isHole) {
    const size_t before = reinterpret_cast<uintptr_t>(part.data()) % kBlockBytes;
    if (isHole) os::releasePages({part.data() - before, alignUp(before + part.size(), kBlockBytes)});
  });
}

bool PageMapper::hasAliases() const {
  const std::lock_guard lock(mutex_);
  if (uses_.empty()) return false;
  return aliasedBlocks_ > 0 || std::ranges::any_of(holdsResources_, [](const auto* holds) { return holds->load(); });
}

void PageMapper::markHoles(std::span<std::byte> blocks, bool areHoles) {
  for (size_t offset = 0; offset < blocks.size(); offset += kBlockBytes) {
    const uint32_t block = blockAt(&blocks[offset]);
    const uint32_t bit = 1U << block % 32;
    areHoles ? wordOf(holes_, block).fetch_or(bit) : wordOf(holes_, block).fetch_and(~bit);
  }
}

void PageMapper::countUse(uint64_t fileBlock) { aliasedBlocks_ += ++uses_[fileBlock] == 2; }

void PageMapper::dropUse(uint64_t fileBlock) {
  const auto use = uses_.find(fileBlock);
  aliasedBlocks_ -= use->second == 2;
  if (--use->second == 0) uses_.erase(use);
}

// Neighbouring runs often merge, so the system is asked again when the estimate runs out.
PageMapper::Reservation::Reservation(PageMapper& mapper, size_t runs)
    : mapper_(mapper), mappings_(runs * kMappingsPerRun) {
  const std::lock_guard lock(mapper.mutex_);
  if (mappings_ > mapper.spareMappings_) {
    const size_t kept = kMappingsLeftFree + mapper.reservedMappings_;
    mapper.spareMappings_ = std::max<size_t>(os::spareMappings(), kept) - kept;
  }
  if (mappings_ > mapper.spareMappings_) {
    throw Exhausted(
        fmt::format("these binds may need {} more mappings, but the process has {} to spare; bind longer "
                    "runs of blocks, or raise vm.max_map_count",
                    mappings_, mapper.spareMappings_));
  }
  mapper.spareMappings_ -= mappings_;
  mapper.reservedMappings_ += mappings_;
}

SharedPages::SharedPages(PageMapper& mapper, std::span<std::byte> bytes, const std::atomic<bool>& holdsResources)
    : mapper_(mapper),
      bytes_(bytes.first(bytes.size() / kBlockBytes * kBlockBytes)),
      holdsResources_(holdsResources),
      isShared_(bytes.size() / kBlockBytes) {
  const std::lock_guard lock(mapper.mutex_);
  firstFileBlock_ = mapper.fileBlocks_;
  if (!mapper.file_.growTo(fileBlockOf(isShared_.size()) * kBlockBytes))
    throw Exhausted("the system refused a file in memory; raise ulimit -n");
  mapper.fileBlocks_ += isShared_.size();
  mapper.holdsResources_.push_back(&holdsResources);
}

SharedPages::~SharedPages() {
  os::mapZeros(bytes_);
  const std::lock_guard lock(mapper_.mutex_);
  mapper_.file_.release(firstFileBlock_ * kBlockBytes, bytes_.size());
  std::erase(mapper_.holdsResources_, &holdsResources_);
}

bool SharedPages::areShared(size_t first, size_t count) const {
  const std::lock_guard lock(mapper_.mutex_);
  const auto start = isShared_.begin() + ptrdiff_t(first);
  return std::count(start, start + ptrdiff_t(count), false) == 0;
}

void SharedPages::share(size_t first, size_t count, bool areZero) {
  const std::lock_guard lock(mapper_.mutex_);
  for (size_t start = first, end = first; start < first + count; start = ++end) {
    while (end < first + count && !isShared_[end]) ++end;
    if (end > start) moveToFile(start, end - start, areZero);
  }
}

void SharedPages::moveToFile(size_t first, size_t count, bool areZero) {
  for (size_t block = first; block < first + count && !areZero; ++block) {
    const std::span<std::byte> contents = bytes_.subspan(block * kBlockBytes, kBlockBytes);
    if (!isAllZero(contents) && !mapper_.file_.write(fileBlockOf(block) * kBlockBytes, contents))
      throw Exhausted("the system has no memory left for a block");
  }
  expectMapped(
      mapper_.file_.map(fileBlockOf(first) * kBlockBytes, bytes_.subspan(first * kBlockBytes, count * kBlockBytes)));
  std::fill_n(isShared_.begin() + ptrdiff_t(first), count, true);
}

MappedRange::MappedRange(PageMapper& mapper, size_t blocks, bool isPartiallyResident)
    : mapper_(mapper),
      isPartiallyResident_(isPartiallyResident),
      mapping_(reserveAddresses((blocks + 1) * kBlockBytes)),
      bytes_(mapping_.data() + -reinterpret_cast<uintptr_t>(mapping_.data()) % kBlockBytes, blocks * kBlockBytes),
      fileBlocks_(blocks) {
  if (!isPartiallyResident) return;
  const std::lock_guard lock(mapper.mutex_);
  if (!mapper.holes_) mapper.holes_ = reserveAddresses(kHoleTableBytes);
  mapper.markHoles(bytes_, true);
  ++mapper.rangesWithHoles_;
}

MappedRange::~MappedRange() {
  const std::lock_guard lock(mapper_.mutex_);
  for (const std::optional<uint64_t> fileBlock : fileBlocks_) {
    if (fileBlock) mapper_.dropUse(*fileBlock);
  }
  if (!isPartiallyResident_) return;
  mapper_.markHoles(bytes_, false);
  --mapper_.rangesWithHoles_;
}

void MappedRange::bind(size_t first, size_t count, std::optional<uint64_t> fileBlock) {
  const std::span<std::byte> pages = bytes_.subspan(first * kBlockBytes, count * kBlockBytes);
  const std::lock_guard lock(mapper_.mutex_);
  expectMapped(fileBlock ? mapper_.file_.map(*fileBlock * kBlockBytes, pages) : os::mapZeros(pages));
  // Mappings merge only if they agree on this.
  if (!fileBlock) os::avoidHugePages(pages);
  if (isPartiallyResident_) mapper_.markHoles(pages, !fileBlock);
  for (size_t index = 0; index < count; ++index) {
    std::optional<uint64_t>& own = fileBlocks_[first + index];
    if (own) mapper_.dropUse(*std::exchange(own, std::nullopt));
    if (!fileBlock) continue;
    mapper_.countUse(*fileBlock + index);
    own = *fileBlock + index;
  }
}

}  // namespace swivel::sparse
