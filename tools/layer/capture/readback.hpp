// An entry of the dump, and the copies that bring its outputs to the host.
#pragma once

#include "base/position.hpp"
#include "tools/layer/capture/stream.hpp"
#include "tools/layer/capture/target.hpp"

namespace swivel::layer {

// Lists in the entry what it lacks, and logs that once for the process.
void omit(dump::Entry& entry, const std::string& what);

// Where a copy finds a region of one layer of a target.
VkBufferImageCopy regionOf(const Target& target, const NativeRect& region, uint32_t layer);
// Sets the bits that a copy of 24-bit depth leaves undefined to zero.
void clearUnusedBits(VkFormat format, std::span<std::byte> texels);

// Turns what the device wrote into an output's tightly packed rows.
using Conversion = std::function<std::vector<std::byte>(const dump::Capture& written)>;

class Readback {
 public:
  explicit Readback(dump::Entry entry) : entry_(std::move(entry)) {}

  // Records the copies, outside any pass. They may change the compute state, but leave every layout as it was.
  void add(Stream& stream, const Targets& targets);

  // The rest is for after the stream's submit(), and before its release().
  const dump::Captures& captures();
  void write();
  // With other numbers than the entry was given.
  void write(const Position& position);

 private:
  void add(Stream& stream, const Target& target);
  void addBytes(Stream& stream, const Target& target);
  void addLayer(Stream& stream, const Target& target, uint32_t layer);
  void addTexels(Stream& stream, const Target& target, const dump::Output& output, VkImageLayout layout);

  dump::Entry entry_;
  dump::Captures captures_;
  // By the index of a capture. The host never writes to staging memory, whose cache may not be coherent.
  std::map<size_t, Conversion> conversions_;
  std::deque<std::vector<std::byte>> converted_;
};

}  // namespace swivel::layer
