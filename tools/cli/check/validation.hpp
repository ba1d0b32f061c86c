// The Khronos validation layer, as a source of findings.
#pragma once

#include <optional>

#include "base/os/named_pipe.hpp"
#include "check/finding.hpp"
#include "tools/lib/launcher/recording.hpp"
#include "tools/lib/launcher/temporary_file.hpp"

namespace swivel::check {

// Such as "1.4.341". Empty if the loader does not find the layer.
std::string validationLayerVersion();

struct LayerMessages {
  // One for each rule and command.
  std::vector<Finding> errors;
  // Whether the application uses what the layer does not know, so that its errors may be false.
  bool isOutdated = false;
};

LayerMessages parseLayerLog(std::string_view log);

// Puts the layer into one run. Its messages come through a pipe, since each instance would empty a file.
class ValidationLog {
 public:
  // The launch must not outlive this.
  explicit ValidationLog(launcher::Launch& launch);
  ValidationLog(const ValidationLog&) = delete;

  // All that the layer has said.
  const std::string& text();

 private:
  launcher::TemporaryFile pipePath_{"swivel-validation"};
  launcher::TemporaryFile settingsFile_{"swivel-layer-settings"};
  os::NamedPipe pipe_{pipePath_.path()};
  std::string text_;
};

}  // namespace swivel::check
