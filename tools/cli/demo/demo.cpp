#include "tools/cli/demo/demo.hpp"

#include <fmt/core.h>

#include "tools/cli/demo/lighthouse.hpp"
#include "tools/lib/client/drivers.hpp"
#include "tools/lib/client/progress.hpp"
#include "tools/lib/reports/contact_sheet.hpp"
#include "tools/lib/reports/lettering.hpp"

namespace swivel::demo {

using namespace client;
using namespace reports;

namespace {

constexpr VkExtent2D kFrame = {420, 280};

}  // namespace

bool run(const Options& options) {
  const std::string manifest = findManifest(options.driver);
  const Device device(manifest);
  for (const char* name :
       {VK_QCOM_RENDER_PASS_TRANSFORM_EXTENSION_NAME, VK_QCOM_ROTATED_COPY_COMMANDS_EXTENSION_NAME}) {
    if (!device.hasExtension(name)) {
      throw std::runtime_error(fmt::format("the demo needs {}, which {} lacks", name, device.properties().deviceName));
    }
  }
  fmt::print("Rendering {}x{} on {}\n", kFrame.width, kFrame.height, device.properties().deviceName);

  const Lighthouse scene(device);
  SheetRow framebuffers{"The framebuffer in memory, after a render pass with each transform"};
  SheetRow readBacks{"Read back with a rotated copy"};
  Picture reference;
  bool allAgree = true;
  Progress progress("Rendering", std::size(kRotations));
  for (const int degrees : kRotations) {
    progress.show(readBacks.cells.size());
    const Image target = scene.render(kFrame, degrees);
    const Picture native = target.readBack();
    const Picture upright = target.readBack({.degrees = degrees});
    if (degrees == 0) reference = upright;
    // The second check rotates on the host, so that a pass and a copy cannot hide each other's mistakes.
    const bool agrees = upright == reference && native == rotated(reference, degrees);
    allAgree &= agrees;

    const char* verdict = degrees == 0 ? "the reference" : agrees ? "identical" : "different";
    progress.clear();
    fmt::print("  {:3} degrees: framebuffer {}x{}, read-back is {}\n", degrees, native.width, native.height, verdict);
    framebuffers.cells.push_back({native, fmt::format("{}{}", degrees, kDegreeSign)});
    readBacks.cells.push_back({upright, verdict,
                               degrees == 0 ? Verdict::None
                               : agrees     ? Verdict::Pass
                                            : Verdict::Fail});
  }

  writePng(options.output, contactSheet({framebuffers, readBacks}));
  fmt::print("Wrote {}\n\nTo run your own Vulkan programs on this driver:\n  {}\n", options.output,
             commandToSelect(manifest));
  return allAgree;
}

}  // namespace swivel::demo
