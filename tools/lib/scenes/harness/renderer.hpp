#pragma once

#include "tools/lib/scenes/harness/prepared_draw.hpp"
#include "tools/lib/scenes/harness/value_reader.hpp"

namespace swivel::render {

enum class Source : uint8_t {
  // Native. The others never rotate.
  Attachment,
  // Storage images and query results.
  Fragments,
  // Transform feedback, which comes before the transform.
  Vertices,
};

// One layer of one aspect of something that a scene wrote.
struct Plane {
  std::string name;
  uint32_t layer = 0;
  client::Picture picture;
  Source source = Source::Attachment;
  // How it was made from the plane of the same name and layer that has several samples.
  VkResolveModeFlagBits resolvedBy = VK_RESOLVE_MODE_NONE;

  // Such as "resolved depth, layer 1".
  std::string describe() const;
};

enum class Readout : uint8_t {
  // The image's own bytes, or Values where it has several samples.
  Bytes,
  // Four floats a sample, to compare within a tolerance.
  Values,
};

// Draws scenes on one device.
class Renderer {
 public:
  explicit Renderer(const client::Device& device);

  const client::Device& device() const { return device_; }
  // The first planes are the layers of the first colour attachment, if it was stored. Throws Unsupported.
  std::vector<Plane> render(const Scene& scene, const Conditions& conditions, Readout readout = Readout::Bytes);
  ValueReader& reader() { return reader_; }

 private:
  void readPlanes(const std::string& name, const client::Image& image, const Scene& scene, bool resolved,
                  Readout readout, std::vector<Plane>& planes);

  const client::Device& device_;
  ValueReader reader_;
  client::Image picture_;
  client::Image levels_;
};

}  // namespace swivel::render
