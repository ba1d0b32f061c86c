#pragma once

// Null unless ThreadSanitizer's run-time library is in the process. There they cover reads too.
extern "C" {
[[gnu::weak, gnu::visibility("default")]] void AnnotateIgnoreWritesBegin(const char* file, int line);
[[gnu::weak, gnu::visibility("default")]] void AnnotateIgnoreWritesEnd(const char* file, int line);
}

namespace swivel {

// In an application built with ThreadSanitizer, the sanitizer sees the driver's calls to malloc and memcpy, but not the
// atomics that order them. While one of these lives, it ignores this thread's accesses, and still sees its locks.
class HiddenFromRaceDetector {
 public:
  HiddenFromRaceDetector() {
    if (isNeeded()) [[unlikely]]
      AnnotateIgnoreWritesBegin("", 0);
  }
  ~HiddenFromRaceDetector() {
    if (isNeeded()) [[unlikely]]
      AnnotateIgnoreWritesEnd("", 0);
  }
  HiddenFromRaceDetector(const HiddenFromRaceDetector&) = delete;
  HiddenFromRaceDetector& operator=(const HiddenFromRaceDetector&) = delete;

 private:
#ifdef SWIVEL_THREAD_SANITIZER
  // The driver is instrumented too, and hides nothing.
  static bool isNeeded() { return false; }
#else
  static bool isNeeded() { return AnnotateIgnoreWritesBegin != nullptr; }
#endif
};

}  // namespace swivel
