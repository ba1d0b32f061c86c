#include "display/x11.hpp"

#include <algorithm>
#include <cstdlib>

#include "display/x11_shared.hpp"
#include "display/xcb.hpp"

namespace swivel::display {
namespace {

// The visual's depth if its pixels are laid out as a Picture's, or else 0.
uint8_t depthIfSupported(xcb_connection_t* connection, xcb_visualid_t id) {
  const auto fits = [id](const xcb_visualtype_t& visual) {
    return visual.visual_id == id && visual.red_mask == 0xFF0000 && visual.green_mask == 0xFF00 &&
           visual.blue_mask == 0xFF;
  };
  const xcb_setup_t* setup = xcb().get_setup(connection);
  if (setup->image_byte_order != XCB_IMAGE_ORDER_LSB_FIRST) return 0;
  for (auto screen = xcb().setup_roots_iterator(setup); screen.rem; xcb().screen_next(&screen)) {
    for (auto depth = xcb().screen_allowed_depths_iterator(screen.data); depth.rem; xcb().depth_next(&depth)) {
      const xcb_visualtype_t* visuals = xcb().depth_visuals(depth.data);
      if (std::any_of(visuals, visuals + depth.data->visuals_len, fits)) return depth.data->depth;
    }
  }
  return 0;
}

class X11Window : public Window {
 public:
  X11Window(xcb_connection_t* connection, xcb_window_t window) : connection_(connection), window_(window) {
    const auto attributes = ask(xcb().get_window_attributes, xcb().get_window_attributes_reply);
    if (attributes) depth_ = depthIfSupported(connection_, attributes->visual);
  }

  bool isSupported() const override { return depth_ != 0; }

  std::optional<UprightExtent> extent() const override {
    const auto geometry = ask(xcb().get_geometry, xcb().get_geometry_reply);
    if (!geometry) return std::nullopt;
    return UprightExtent{geometry->width, geometry->height};
  }

  void show(const Picture& picture) override {
    if (!isSupported() || !isUsable(connection_)) return;
    // Applications often close the connection before they destroy the surface, so nothing is kept on the server.
    if (context_ == XCB_NONE) context_ = xcb().generate_id(connection_);
    ignoreError(connection_, xcb().create_gc_checked(connection_, context_, window_, 0, nullptr));
    putRows(picture);
    ignoreError(connection_, xcb().free_gc_checked(connection_, context_));
    xcb().flush(connection_);
  }

  bool ignoresAlpha() const override { return depth_ == 24; }

  std::unique_ptr<SharedFrame> share(size_t bytes) const override {
    return isSupported() && isUsable(connection_) ? shareWithX11(connection_, window_, depth_, bytes) : nullptr;
  }

 private:
  template <typename Cookie, typename Reply>
  std::optional<Reply> ask(Cookie (*request)(xcb_connection_t*, xcb_window_t),
                           Reply* (*receive)(xcb_connection_t*, Cookie, xcb_generic_error_t**)) const {
    if (!isUsable(connection_)) return std::nullopt;
    xcb_generic_error_t* error = nullptr;
    Reply* reply = receive(connection_, request(connection_, window_), &error);
    const std::optional<Reply> answer = reply ? std::optional(*reply) : std::nullopt;
    std::free(reply);
    std::free(error);
    return answer;
  }

  void putRows(const Picture& picture) const {
    // The limit counts words of four bytes. A large request has one more word of header.
    constexpr int64_t kHeaderWords = sizeof(xcb_put_image_request_t) / 4 + 1;
    const auto [width, height] = picture.extent;
    const int64_t pixelsPerRequest = xcb().get_maximum_request_length(connection_) - kHeaderWords;
    const int rowsPerRequest = int(std::clamp<int64_t>(pixelsPerRequest / width, 1, height));
    for (int top = 0; top < height; top += rowsPerRequest) {
      const int rows = std::min(rowsPerRequest, height - top);
      const auto* data = reinterpret_cast<const uint8_t*>(&picture.pixels[size_t(top) * width]);
      ignoreError(connection_, xcb().put_image_checked(connection_, XCB_IMAGE_FORMAT_Z_PIXMAP, window_, context_, width,
                                                       rows, 0, int16_t(top), 0, depth_, rows * width * 4, data));
    }
  }

  xcb_connection_t* connection_;
  xcb_window_t window_;
  xcb_gcontext_t context_ = XCB_NONE;
  uint8_t depth_ = 0;
};

}  // namespace

xcb_connection_t* xcbConnectionOf(void* xlibDisplay) {
  static void* const library = openX11Library("libX11-xcb.so.1");
  if (!library) return nullptr;
  return reinterpret_cast<xcb_connection_t* (*)(void*)>(dlsym(library, "XGetXCBConnection"))(xlibDisplay);
}

bool supportsX11Visual(xcb_connection_t* connection, uint32_t visual) {
  return isUsable(connection) && depthIfSupported(connection, visual) != 0;
}

std::unique_ptr<Window> openX11Window(xcb_connection_t* connection, uint32_t window) {
  return std::make_unique<X11Window>(connection, window);
}

}  // namespace swivel::display
