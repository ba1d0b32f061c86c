#include "tools/cli/diff/folding.hpp"

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <map>

#include "dump/file.hpp"
#include "dump/folder.hpp"
#include "tools/cli/diff/subject.hpp"
#include "tools/cli/diff/words.hpp"

namespace swivel::diff {
namespace {

namespace fs = std::filesystem;
using dump::HostImage;
using Entries = std::map<std::pair<int64_t, int64_t>, dump::Entry>;

void copyChannel(const std::byte* from, std::byte* to, image::Channel channel) {
  for (int bit = channel.offset, end = channel.offset + channel.bits; bit < end; bit += 8 - bit % 8) {
    const auto mask = std::byte(((1U << std::min(end - bit, 8)) - 1) << bit % 8);
    to[bit / 8] = (to[bit / 8] & ~mask) | (from[bit / 8] & mask);
  }
}

void keepFurthestAt(const HostImage& a, HostImage& kept, const HostImage& added, NativePoint at, std::byte* texel) {
  const dump::Levels own = a.levels(at);
  const dump::Levels before = kept.levels(at);
  const dump::Levels other = added.levels(at);
  if (a.format->sharedExponent) {
    const Rule rule{~0U};
    if (rule.distance(own, other) > rule.distance(own, before))
      std::memcpy(texel, added.texel(at), a.format->blockBytes);
    return;
  }
  for (size_t channel = 0; channel < own.size(); ++channel) {
    if (gapBetween(own[channel], other[channel]) > gapBetween(own[channel], before[channel]))
      copyChannel(added.texel(at), texel, a.format->channels[channel]);
  }
}

void writeFile(const fs::path& path, std::span<const std::byte> bytes) {
  dump::File(path, {.write = true, .truncate = true}).write(0, bytes);
}

void writeManifest(const fs::path& folder, const Entries& entries) {
  std::string text = dump::manifestHead();
  for (auto each = entries.begin(); each != entries.end(); ++each)
    text += (each == entries.begin() ? "" : ",") + dump::manifestEntry(each->second);
  writeFile(folder / dump::kManifestName, dump::bytesOf(text + dump::manifestTail(dump::Status::Complete)));
}

dump::Reader openOrMake(const std::string& folder) {
  fs::create_directories(folder);
  if (!dump::holdsProcess(folder, 1)) writeManifest(folder, {});
  return dump::Reader(folder);
}

class Folding {
 public:
  Folding(const dump::Reader& reference, const dump::Reader& variant, const std::string& folder)
      : reference_(reference), variant_(variant), folded_(openOrMake(folder)) {
    for (const dump::Entry& entry : folded_.manifest().entries) entries_[entry.order()] = entry;
  }

  void run() {
    for (const dump::Entry& entry : variant_.manifest().entries) {
      for (const dump::Output& output : entry.outputs) {
        const dump::Output* own = counterpartIn(reference_, entry, output);
        if (own && own->hash != output.hash) add(entry, output, *own);
      }
    }
    writeManifest(folded_.folder(), entries_);
  }

 private:
  void add(const dump::Entry& entry, const dump::Output& output, const dump::Output& inReference) {
    const dump::Entry bare{.number = entry.number, .draw = entry.draw, .frame = entry.frame, .command = entry.command};
    std::vector<dump::Output>& outputs = entries_.try_emplace(entry.order(), bare).first->second.outputs;
    const fs::path from = fs::path(variant_.folder()) / output.file;
    const fs::path to = fs::path(folded_.folder()) / output.file;
    const auto old = std::ranges::find(outputs, output.name, &dump::Output::name);
    if (old == outputs.end()) {
      outputs.emplace_back(output).preview.clear();
      return fs::rename(from, to);
    }
    if (old->hash == output.hash) return;
    HostImage kept = pictureOf(folded_, *old);
    keepFurthest(pictureOf(reference_, inReference), kept, pictureOf(variant_, output));
    old->hash = dump::hashOf(kept.bytes);
    dump::File(to, {.write = true}).write(0, kept.bytes);
  }

  const dump::Reader& reference_;
  const dump::Reader& variant_;
  dump::Reader folded_;
  Entries entries_;
};

}  // namespace

void keepFurthest(const HostImage& a, HostImage& kept, const HostImage& added) {
  if (!a.format) return keepFurthestWords(a.bytes, kept.bytes, added.bytes);
  const size_t size = a.format->blockBytes;
  const bool hasChannels = hasPixels(a) && !a.format->isCompressed();
  for (size_t offset = 0; offset < a.bytes.size(); offset += size) {
    const auto areSame = [&](const HostImage& one, const HostImage& other) {
      return std::memcmp(&one.bytes[offset], &other.bytes[offset], size) == 0;
    };
    if (areSame(added, a) || areSame(added, kept)) continue;
    if (areSame(kept, a)) {
      std::memcpy(&kept.bytes[offset], &added.bytes[offset], size);
    } else if (hasChannels) {
      const auto index = int64_t(offset / size);
      keepFurthestAt(a, kept, added, {int32_t(index % a.extent.width), int32_t(index / a.extent.width)},
                     &kept.bytes[offset]);
    }
  }
}

void fold(const dump::Reader& reference, const dump::Reader& variant, const std::string& folder) {
  Folding(reference, variant, folder).run();
}

}  // namespace swivel::diff
