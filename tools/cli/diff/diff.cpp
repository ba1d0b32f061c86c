#include "tools/cli/diff/diff.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "base/os/program.hpp"
#include "dump/folder.hpp"
#include "tools/cli/diff/dumps.hpp"
#include "tools/cli/diff/frames.hpp"
#include "tools/cli/diff/picture_file.hpp"
#include "tools/cli/diff/raw.hpp"
#include "tools/lib/reports/dumps.hpp"

namespace swivel::diff {
namespace {

namespace fs = std::filesystem;

// A dump, one of a dump's files, a picture file or raw memory.
class Input {
 public:
  Input(const Options& options, size_t side) : options_(options), side_(side) {
    if (std::error_code ignored; fs::is_directory(path(), ignored) || os::matchesGlob("*.[jJ][sS][oO][nN]", path())) {
      dump_ = reports::openDump(path());
      return;
    }
    file_.emplace(path());
    file_->read(kSignatureBytes, head_);
    findInDumpBeside();
    if (!dump_ && (hasPictureName(path()) || hasPictureSignature(head_))) decode();
  }

  const dump::Reader* wholeDump() const { return file_ ? nullptr : &*dump_; }
  bool isRaw() const { return !dump_ && !picture_; }
  bool isPlainlyRaw() const { return isRaw() && pictureError_.empty(); }

  // Call it once. Only raw memory needs `other`.
  Subject load(const Subject* other = nullptr) {
    if (wholeDump()) return selectedSubject(*dump_, options_.selection, options_.upright);
    if (dump_) return subjectOf(*dump_, *entry_, *output_, options_.upright);
    if (picture_) return *std::move(picture_);
    try {
      Subject raw = readRaw(*file_, std::move(head_), options_.raw, side_, other);
      if (!pictureError_.empty())
        raw.notes.push_back(raw.title + " begins like a picture file, but fits as raw memory");
      return raw;
    } catch (const std::system_error&) {
      throw;
    } catch (const std::runtime_error& error) {
      fail(pictureError_.empty() ? error.what()
                                 : pictureError_ + ". If it is raw memory, give a --format and --size that fit it");
    }
  }

 private:
  const std::string& path() const { return options_.paths[side_]; }

  [[noreturn]] void fail(const std::string& cause) const {
    throw std::runtime_error(fmt::format("cannot read {}: {}", dump::printable(path()), cause));
  }

  // A few texels can spell a signature, so only a picture's name rules out raw memory.
  void decode() {
    try {
      picture_ = readPictureFile(*file_, head_);
      head_ = std::vector<std::byte>();
    } catch (const std::system_error&) {
      throw;
    } catch (const std::runtime_error& error) {
      if (hasPictureName(path())) fail(error.what());
      pictureError_ = error.what();
    }
  }

  // A dump's file needs no flags, since the manifest describes it.
  void findInDumpBeside() {
    const fs::path folder = fs::path(path()).has_parent_path() ? fs::path(path()).parent_path() : ".";
    const std::string name = fs::path(path()).filename();
    if (!dump::isOutputName(name) || !dump::holdsProcess(folder, 1)) return;
    dump_ = reports::openDump(folder);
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
  std::optional<Subject> picture_;
  std::string pictureError_;
};

// A flag that would be ignored is more likely a mistake than not.
void checkFlags(const Options& options, const Input& a, const Input& b) {
  if (!(options.tolerance >= 0)) throw std::runtime_error("--tolerance must be a number, 0 or more");
  if (!(options.depthTolerance >= 0)) throw std::runtime_error("--depth-tolerance must be a number, 0 or more");
  const RawFlags& raw = options.raw;
  const size_t mostValues =
      std::max({raw.formats.size(), raw.sizes.size(), raw.pitches.size(), raw.strides.size(), raw.offsets.size()});
  if (mostValues > 2)
    throw std::runtime_error(
        "give each of --format, --size, --pitch, --stride and --offset once, or once for A and once for B");
  if (mostValues > 0 && !a.isRaw() && !b.isRaw()) {
    fmt::print(stderr,
               "swivel: ignoring --format, --size, --pitch, --stride and --offset, since A and B both say how they are "
               "laid out\n");
  }
  if (options.selection != Selection() && !a.wholeDump() && !b.wholeDump()) {
    throw std::runtime_error("--frame, --command, --draw and --image pick from a dump, but neither A nor B is one");
  }
}

Findings compareInputs(const Options& options) {
  Input a(options, 0);
  Input b(options, 1);
  checkFlags(options, a, b);
  if (a.wholeDump() && b.wholeDump()) return compareDumps(*a.wholeDump(), *b.wholeDump(), options);

  // Raw memory is read second, since its format and size default to the other side's.
  const bool isReversed = a.isRaw() && !b.isPlainlyRaw();
  Subject first = (isReversed ? b : a).load();
  Subject second = (isReversed ? a : b).load(&first);
  if (isReversed) std::swap(first, second);
  const Verdict verdict(std::move(first), std::move(second), options, Scope::ChosenPicture);
  Findings findings;
  Options quiet = options;
  quiet.explains = false;
  reports::ComparedCommand command{.name = options.paths[1]};
  findings.add(command, verdict, quiet);
  findings.lines = command.outputs[0].lines = verdict.explain();
  if (!options.html.empty()) command.outputs[0].pictures = verdict.pictures();
  findings.inspection.forgiven = command.outputs[0].forgiven;
  findings.inspection.commands.push_back(std::move(command));
  findings.inspection.summary = verdict.isSame() ? findings.lines.back() : "different";
  if (verdict.isSame()) findings.lines.pop_back();
  if (!verdict.isSame()) findings.inspection.firstDifference = 0;
  return findings;
}

// The golden folder may be empty, or not exist yet.
bool areFrames(const std::array<std::string, 2>& paths) {
  std::error_code ignored;
  const auto mayBecomeFrames = [&](const std::string& path) {
    return fs::is_directory(path, ignored) && !dump::holdsProcess(path, 1);
  };
  if (holdsFrames(paths[1])) return mayBecomeFrames(paths[0]) || !fs::exists(paths[0], ignored);
  return holdsFrames(paths[0]) && mayBecomeFrames(paths[1]);
}

}  // namespace

bool run(const Options& options) {
  // Keeps the report in order with the messages on standard error.
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  const bool hasFrames = areFrames(options.paths);
  const char* update = std::getenv("SWIVEL_UPDATE_GOLDEN");
  if (options.updates || (hasFrames && update && update == std::string_view("1"))) {
    if (!hasFrames) throw std::runtime_error("--update takes a golden folder, and one that swivel run --frames saved");
    updateFrames(options);
    return true;
  }
  Findings findings = hasFrames ? compareFrames(options) : compareInputs(options);
  findings.inspection.command = "swivel diff";
  findings.inspection.facts = {{"Reference", options.paths[0]}, {"Actual", options.paths[1]}};
  report(findings, options);
  return findings.isSame();
}

}  // namespace swivel::diff
