// Shared libraries.
#pragma once

#include <cstddef>
#include <span>
#include <string>

namespace swivel::os {

// A handle. The library stays loaded until the process ends.
class Library {
 public:
  // Empty on failure, and lastError() then says why. Its symbols stay out of the global scope.
  // With `bindNow`, an undefined function in it is a failure too.
  explicit Library(const char* nameOrPath, bool bindNow = false);
  static std::string lastError();

  explicit operator bool() const { return handle_ != nullptr; }
  // Where the dynamic linker found it.
  std::string path() const;

  // Null if the symbol or the library is missing.
  template <typename T>
  T* find(const char* symbol) const {
    return reinterpret_cast<T*>(address(symbol));
  }

 private:
  void* address(const char* symbol) const;

  void* handle_;
};

// Searches the program and the libraries in its global scope. Null if none has the symbol.
void* findGlobalSymbol(const char* symbol);

// By the name that the library gives itself.
bool isLibraryLoaded(const char* name);

// Of the library or program that this code is linked into. Each is empty if it is unknown.
std::string ownBinaryPath();
std::span<const std::byte> ownBuildId();

}  // namespace swivel::os
