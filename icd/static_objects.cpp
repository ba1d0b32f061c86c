// The driver's static objects, LLVM's and SPIRV-Tools' among them, are never destroyed. While the process exits, a
// queue may still be using them, and so may the application's own static destructors and exit handlers. The linker
// sends their registration here (--wrap), and the library is never unloaded.
extern "C" int __wrap___cxa_atexit(void (*)(void*), void*, void*) { return 0; }
