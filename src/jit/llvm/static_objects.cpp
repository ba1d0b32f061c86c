// A compile cannot be interrupted, and exit() does not wait for it, so LLVM's static objects are never destroyed. This
// definition is private to the module, and takes the place of the function that registers their destructors.
extern "C" [[gnu::visibility("hidden")]] int __cxa_atexit(void (*)(void*), void*, void*) noexcept { return 0; }
