#include "tools/lib/late_loader/late_loader.hpp"

#include <dlfcn.h>
#include <link.h>

#include <stdexcept>

namespace swivel::late_loader {
namespace {

void* open() {
  if (void* library = dlopen("libvulkan.so.1", RTLD_NOW | RTLD_LOCAL)) return library;
  throw std::runtime_error(std::string("there is no working Vulkan loader (") + dlerror() +
                           "): install one, such as Debian's libvulkan1");
}

void* library() {
  static void* const opened = open();
  return opened;
}

}  // namespace

void* function(const char* name) {
  if (void* address = dlsym(library(), name)) return address;
  throw std::runtime_error("the Vulkan loader " + path() + " lacks " + name + ": install a newer one");
}

std::string path() {
  const link_map* map = nullptr;
  return dlinfo(library(), RTLD_DI_LINKMAP, &map) == 0 ? map->l_name : "";
}

}  // namespace swivel::late_loader
