#include "shader/check/attach.hpp"

namespace swivel::shader::checking {

void attach(texture::Bindings& bindings, check::ShaderMonitor* monitor) { bindings.monitor = monitor; }

}  // namespace swivel::shader::checking
