#include "base/os/library.hpp"

#include <dlfcn.h>
#include <link.h>
#include <sys/auxv.h>

#include <bit>
#include <climits>
#include <cstdlib>

#include "base/geometry.hpp"

// The linker defines this as the start of the library or program that holds this code.
extern "C" const ElfW(Ehdr) __ehdr_start __attribute__((visibility("hidden")));

namespace swivel::os {

Library::Library(const char* nameOrPath, bool bindNow)
    : handle_(dlopen(nameOrPath, (bindNow ? RTLD_NOW : RTLD_LAZY) | RTLD_LOCAL)) {}

std::string Library::path() const {
  const link_map* map = nullptr;
  return dlinfo(handle_, RTLD_DI_LINKMAP, &map) == 0 ? map->l_name : "";
}

std::string Library::lastError() {
  const char* const text = dlerror();
  return text ? text : "";
}

void* Library::address(const char* symbol) const { return handle_ ? dlsym(handle_, symbol) : nullptr; }

void* findGlobalSymbol(const char* symbol) { return dlsym(RTLD_DEFAULT, symbol); }

bool isLibraryLoaded(const char* name) {
  void* handle = dlopen(name, RTLD_LAZY | RTLD_NOLOAD);
  if (handle) dlclose(handle);
  return handle != nullptr;
}

std::string ownBinaryPath() {
  Dl_info info{};
  link_map* binary = nullptr;
  if (!dladdr1(&__ehdr_start, &info, reinterpret_cast<void**>(&binary), RTLD_DL_LINKMAP)) return {};
  // The dynamic linker has no name for the program itself. A library's may be relative to an earlier working folder.
  // Unlike /proc/self/exe, AT_EXECFN is there in a bare chroot too.
  std::string path = std::bit_cast<const char*>(getauxval(AT_EXECFN));
  char buffer[PATH_MAX];
  if (const std::string name = binary->l_name; !name.empty() && dlinfo(binary, RTLD_DI_ORIGIN, buffer) == 0)
    path = buffer + ('/' + name.substr(name.rfind('/') + 1));
  return realpath(path.c_str(), buffer) ? buffer : path;
}

std::span<const std::byte> ownBuildId() {
  const auto* image = reinterpret_cast<const std::byte*>(&__ehdr_start);
  const std::span segments(reinterpret_cast<const ElfW(Phdr)*>(image + __ehdr_start.e_phoff), __ehdr_start.e_phnum);
  for (const auto& segment : segments) {
    if (segment.p_type != PT_NOTE) continue;
    // Notes are in the first segment, where offsets in the file and in memory agree.
    for (size_t at = segment.p_offset; at < segment.p_offset + segment.p_filesz;) {
      const auto* note = reinterpret_cast<const ElfW(Nhdr)*>(image + at);
      at += sizeof *note + alignUp(note->n_namesz, 4U);
      if (note->n_type == NT_GNU_BUILD_ID) return {image + at, note->n_descsz};
      at += alignUp(note->n_descsz, 4U);
    }
  }
  return {};
}

}  // namespace swivel::os
