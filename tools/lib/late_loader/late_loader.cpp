#include "tools/lib/late_loader/late_loader.hpp"

#include <stdexcept>
#include "base/os/library.hpp"

namespace swivel::late_loader {
namespace {

os::Library open() {
  if (const os::Library library("libvulkan.so.1", /*bindNow=*/true); library) return library;
  throw std::runtime_error("there is no working Vulkan loader (" + os::Library::lastError() +
                           "): install one, such as Debian's libvulkan1");
}

const os::Library& library() {
  static const os::Library opened = open();
  return opened;
}

}  // namespace

void* function(const char* name) {
  if (void* address = library().find<void>(name)) return address;
  throw std::runtime_error("the Vulkan loader " + path() + " lacks " + name + ": install a newer one");
}

std::string path() { return library().path(); }

}  // namespace swivel::late_loader
