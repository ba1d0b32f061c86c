#include "display/panel.hpp"

#include <cstdio>
#include <cstdlib>

#include "base/log.hpp"
#include "base/os/library.hpp"

namespace swivel::display {
namespace {

// The function is there when `swivel run --fixed-clock` has preloaded its library.
void advanceFixedClock() {
  static const auto advance = reinterpret_cast<void (*)()>(os::findGlobalSymbol("swivelAdvanceFixedClock"));
  if (advance) advance();
}

}  // namespace

Frame Panel::nextFrame() {
  advanceFixedClock();
  const int64_t number = ++presented_;
  const int64_t counted = number - settings_.frameSkip;
  const int64_t limit = settings_.frameLimit;
  return {.number = number,
          .orientation = orientationOf(number),
          .isSaved = !settings_.framesFolder.empty() && counted > 0 && (limit == 0 || counted <= limit),
          .isLast = limit != 0 && counted == limit};
}

std::shared_ptr<PanelArea> Panel::areaOf(const Window* window) {
  const bool isSized = settings_.surfaceSize || (window && window->hasOwnExtent());
  auto area = std::make_shared<PanelArea>(settings_.orientation, isSized ? settings_.surfaceSize : defaultSize_);
  if (!rotates()) return area;
  const std::lock_guard lock(mutex_);
  return areas_.try_emplace(window ? window->id() : 0, std::move(area)).first->second;
}

Rotation Panel::orientationOf(int64_t frame) const {
  Rotation orientation = settings_.orientation;
  for (const OrientationChange& change : settings_.orientationChanges) {
    if (change.frame <= frame) orientation = change.orientation;
  }
  return orientation;
}

Panel& panel() {
  // Never destroyed: other threads may still be presenting while the process exits.
  static Panel& only = *new Panel(settings());
  return only;
}

void exitAtFrameLimit() {
  log(LogLevel::Info, "ending the process at SWIVEL_FRAME_LIMIT");
  std::fflush(stdout);
  std::_Exit(0);
}

}  // namespace swivel::display
