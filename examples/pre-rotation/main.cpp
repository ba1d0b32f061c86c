// A small application that pre-rotates, rightly or with one of the mistakes that engines have shipped. It draws on a
// headless surface and never exits: run it under `swivel sweep`, or `swivel run --frames DIR`.
#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <memory>

#include "examples/pre-rotation/renderer.hpp"

namespace swivel::example {
namespace {

struct Choice {
  std::string_view name;
  Approach approach;
  std::string_view help;
};

constexpr Choice kChoices[] = {
    {"by-hand", Approach::ByHand, "right: rotates positions, viewport, scissor, FragCoord and derivatives"},
    {"extension", Approach::Extension, "right: lets VK_QCOM_render_pass_transform rotate them"},
    {"compositor", Approach::Compositor, "right, but costly on a phone: does not pre-rotate"},
    {"viewport", Approach::ViewportNotRotated, "wrong: the viewport is not rotated"},
    {"scissor", Approach::ScissorNotRotated, "wrong: the scissor is not rotated"},
    {"frag-coord", Approach::FragCoordNotRotated, "wrong: FragCoord is used as an upright screen position"},
    {"derivatives", Approach::DerivativesNotRotated, "wrong: dFdx and dFdy are not swapped"},
    {"flip", Approach::FlipFor180, "wrong: 180 degrees is treated as a flip"},
    {"extent", Approach::ExtentNotSwapped, "wrong: the swapchain's width and height are not swapped"},
    {"old-size", Approach::KeepsUprightSize, "wrong after a rotation: the first upright size is kept"},
    {"no-recreate", Approach::NeverRecreates, "wrong after a rotation: the swapchain is never recreated"},
    {"recreate", Approach::AlwaysRecreates, "wrong: does not pre-rotate, and recreates at every VK_SUBOPTIMAL_KHR"}};

int printUsage() {
  fmt::print(stderr, "Usage: pre-rotation-example APPROACH [--by-clock]\n");
  for (const Choice& choice : kChoices) fmt::print(stderr, "  {:12} {}\n", choice.name, choice.help);
  fmt::print(stderr, "  {:12} {}\n", "--by-clock", "animate by the time, not by the frame");
  return 2;
}

[[noreturn]] void play(Approach approach, bool byClock) {
  const auto start = std::chrono::steady_clock::now();
  const client::Device device(client::withPresentation({}));
  const auto surface = client::createHeadlessSurface(device);
  auto renderer = std::make_unique<Renderer>(device, surface, approach, nullptr);
  for (int64_t frame = 0;; ++frame) {
    const std::chrono::duration<float> elapsed = std::chrono::steady_clock::now() - start;
    const VkResult result = renderer->drawFrame(byClock ? elapsed.count() : float(frame) / 60);
    if (renderer->isStale(result)) {
      renderer = std::make_unique<Renderer>(device, surface, approach, renderer.get());
    } else {
      client::check(result, "present");
    }
  }
}

}  // namespace
}  // namespace swivel::example

int main(int argc, char** argv) {
  using namespace swivel::example;
  const std::vector<std::string_view> arguments(argv + 1, argv + argc);
  const bool byClock = arguments.size() == 2 && arguments[1] == "--by-clock";
  if (arguments.size() != 1 && !byClock) return printUsage();
  const Choice* choice = std::ranges::find(kChoices, arguments[0], &Choice::name);
  if (choice == std::end(kChoices)) return printUsage();
  try {
    play(choice->approach, byClock);
  } catch (const std::exception& error) {
    fmt::print(stderr, "pre-rotation-example: {}\n", error.what());
    return 1;
  }
}
