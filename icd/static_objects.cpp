// The driver's static objects, SPIRV-Tools' among them, are never destroyed: while the process exits, a queue may still
// be using them, and so may the application's own exit handlers. This definition is private to the library, and takes
// the place of the function that registers their destructors.
extern "C" [[gnu::visibility("hidden")]] int __cxa_atexit(void (*)(void*), void*, void*) noexcept { return 0; }
