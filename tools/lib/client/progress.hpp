// A line on standard error that shows how far a long command has come. Logs and pipes never see it.
#pragma once

#include <string>
#include <string_view>

namespace swivel::client {

// For one thread at a time. The line is erased when this goes.
class Progress {
 public:
  // `total` is the number of steps, or 0 if that is not known.
  Progress(std::string activity, size_t total);
  Progress(const Progress&) = delete;
  ~Progress() { clear(); }

  // Such as "Comparing [=====               ] 12/48 frame-0013.png", cut to the terminal's width.
  void show(size_t done, std::string_view detail = {});
  // Call this before printing anything else. The next show() brings the line back.
  void clear() { replaceLine({}); }

 private:
  void replaceLine(std::string line);

  std::string activity_;
  size_t total_;
  bool onTerminal_;
  std::string shown_;
};

}  // namespace swivel::client
