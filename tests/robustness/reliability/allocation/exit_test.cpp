// The driver while the process exits. This program does not link oneTBB, which therefore loads with the driver.
#include <gtest/gtest.h>

#include "tests/robustness/reliability/support/child.hpp"
#include "tests/robustness/reliability/support/workloads.hpp"

namespace swivel::test {
namespace {

using client::Device;

// A handler that is registered before the driver loads runs after any that the driver registers.
TEST(Exit, AHandlerMayStillUseItsDevice) {
  for (const char* tier : kTiers) {
    inChild([&] {
      setenv("SWIVEL_TIER", tier, 1);
      static const Device* device = nullptr;
      std::atexit([] {
        computeSums(*device, 1);
        drawPixel(*device, 1);
        delete device;
      });
      device = new Device(workloadOptions());
      computeSums(*device, 0);
    });
  }
}

TEST(Exit, AHandlerMayGiveADeviceItsFirstWork) {
  inChild([] {
    setenv("SWIVEL_THREADS", "2", 1);
    static const Device* device = nullptr;
    std::atexit([] {
      drawFrame(*device, 0);
      delete device;
    });
    device = new Device(workloadOptions());
  });
}

}  // namespace
}  // namespace swivel::test
