#include "tools/diff/diff.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>
#include <filesystem>

#include "dump/folder.hpp"
#include "tools/diff/dumps.hpp"
#include "tools/diff/png.hpp"
#include "tools/diff/raw.hpp"
#include "tools/diff/verdict.hpp"

namespace swivel::diff {
namespace {

namespace fs = std::filesystem;

constexpr uint64_t kMaxPngBytes = uint64_t{1} << 31;

bool isNamed(const std::string& path, const char* pattern) { return fnmatch(pattern, path.c_str(), FNM_CASEFOLD) == 0; }

// A dump, one of a dump's files, a PNG or raw memory.
class Input {
 public:
  Input(const Options& options, size_t side) : options_(options), side_(side) {
    if (std::error_code ignored; fs::is_directory(path(), ignored) || isNamed(path(), "*.json")) {
      dump_ = openDump(path());
      return;
    }
    file_.emplace(path(), O_RDONLY);
    file_->read(kPngSignatureBytes, head_);
    if (!isPng()) findInDumpBeside();
  }

  const dump::Reader* wholeDump() const { return file_ ? nullptr : &*dump_; }
  bool isRaw() const { return !dump_ && !isPng(); }

  // Only raw memory needs `other`.
  Subject load(const Subject* other = nullptr) const {
    if (wholeDump()) return selectedSubject(*dump_, options_.selection, options_.upright);
    if (dump_) return subjectOf(*dump_, *entry_, *output_, options_.upright);
    try {
      return isPng() ? loadPng() : readRaw(*file_, head_, options_.raw, side_, other);
    } catch (const std::system_error&) {
      throw;
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(fmt::format("cannot read {}: {}", dump::printable(path()), error.what()));
    }
  }

 private:
  const std::string& path() const { return options_.paths[side_]; }
  bool isPng() const { return hasPngSignature(head_) || isNamed(path(), "*.png"); }

  Subject loadPng() const {
    if (head_.empty()) throw std::runtime_error("it is empty");
    if (head_.size() == kPngSignatureBytes && !hasPngSignature(head_)) {
      throw std::runtime_error(dump::textOf(head_).starts_with("\xff\xd8")
                                   ? "it is a JPEG, not a PNG"
                                   : "it is not a PNG, though its name says so");
    }
    std::vector<std::byte> bytes = head_;
    if (file_->size().value_or(0) < kMaxPngBytes) file_->read(kMaxPngBytes, bytes);
    if (file_->size().value_or(bytes.size()) >= kMaxPngBytes)
      throw std::runtime_error("it is too large: a PNG may have up to 2 GiB");
    return {.title = dump::printable(path()), .picture = decodePng(bytes), .isPng = true};
  }

  // A dump's file needs no flags, since the manifest describes it.
  void findInDumpBeside() {
    const fs::path folder = fs::path(path()).has_parent_path() ? fs::path(path()).parent_path() : ".";
    const std::string name = fs::path(path()).filename();
    if (!dump::isOutputName(name) || !dump::holdsProcess(folder, 1)) return;
    dump_ = openDump(folder);
    for (const dump::Entry& entry : dump_->manifest().entries) {
      const auto output = std::ranges::find(entry.outputs, name, &dump::Output::file);
      if (output == entry.outputs.end()) continue;
      entry_ = &entry;
      output_ = &*output;
      return;
    }
    dump_.reset();
  }

  const Options& options_;
  size_t side_;
  std::optional<dump::Reader> dump_;
  const dump::Entry* entry_ = nullptr;
  const dump::Output* output_ = nullptr;
  std::optional<dump::File> file_;
  std::vector<std::byte> head_;
};

// A flag that would be ignored is more likely a mistake than not.
void checkFlags(const Options& options, const Input& a, const Input& b) {
  if (!(options.tolerance >= 0)) throw std::runtime_error("--tolerance must be a number, 0 or more");
  const RawFlags& raw = options.raw;
  const size_t mostValues = std::max({raw.formats.size(), raw.sizes.size(), raw.pitches.size(), raw.offsets.size()});
  if (mostValues > 2)
    throw std::runtime_error("give each of --format, --size, --pitch and --offset once, or once for A and once for B");
  if (mostValues > 0 && !a.isRaw() && !b.isRaw()) {
    fmt::print(
        stderr,
        "swivel: ignoring --format, --size, --pitch and --offset, since A and B both say how they are laid out\n");
  }
  if (options.selection != Selection() && !a.wholeDump() && !b.wholeDump()) {
    throw std::runtime_error("--frame, --command, --draw and --image pick from a dump, but neither A nor B is one");
  }
}

}  // namespace

bool run(const Options& options) {
  // Keeps the report in order with the messages on standard error.
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  const Input a(options, 0);
  const Input b(options, 1);
  checkFlags(options, a, b);
  if (a.wholeDump() && b.wholeDump()) return compareDumps(*a.wholeDump(), *b.wholeDump(), options);

  // Raw memory is read second, to take after the other side.
  const bool isReversed = a.isRaw() && !b.isRaw();
  Subject first = (isReversed ? b : a).load();
  Subject second = (isReversed ? a : b).load(&first);
  if (isReversed) std::swap(first, second);
  const Verdict verdict(std::move(first), std::move(second), options);
  verdict.report();
  return verdict.isSame();
}

}  // namespace swivel::diff
