#include "display/x11.hpp"

#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <ctime>

#include "display/pixel_layout.hpp"
#include "display/x11_shared.hpp"
#include "display/xcb.hpp"

namespace swivel::display {
namespace {

// Empty if its pixels index a palette.
std::optional<PixelLayout> layoutOf(const xcb_setup_t& setup, uint8_t depth, const xcb_visualtype_t& visual) {
  const std::span formats(xcb().setup_pixmap_formats(&setup), setup.pixmap_formats_len);
  const auto format = std::ranges::find(formats, depth, &xcb_format_t::depth);
  const bool hasChannels =
      visual._class == XCB_VISUAL_CLASS_TRUE_COLOR || visual._class == XCB_VISUAL_CLASS_DIRECT_COLOR;
  if (!hasChannels || format == formats.end() || format->bits_per_pixel % 8 != 0) return std::nullopt;
  return PixelLayout{.depth = depth,
                     .pixelBytes = format->bits_per_pixel / 8U,
                     .rowAlignment = format->scanline_pad / 8U,
                     .masks = {visual.red_mask, visual.green_mask, visual.blue_mask},
                     .isBigEndian = setup.image_byte_order == XCB_IMAGE_ORDER_MSB_FIRST};
}

std::optional<PixelLayout> layoutOf(xcb_connection_t* connection, xcb_visualid_t id) {
  const xcb_setup_t* setup = xcb().get_setup(connection);
  for (auto screen = xcb().setup_roots_iterator(setup); screen.rem; xcb().screen_next(&screen)) {
    for (auto depth = xcb().screen_allowed_depths_iterator(screen.data); depth.rem; xcb().depth_next(&depth)) {
      for (const xcb_visualtype_t& visual : std::span(xcb().depth_visuals(depth.data), depth.data->visuals_len)) {
        if (visual.visual_id != id) continue;
        const std::optional<PixelLayout> layout = layoutOf(*setup, depth.data->depth, visual);
        if (!layout) {
          log(LogLevel::Warning,
              "cannot present to an X visual that has a palette; use a screen of depth 16, 24 or 30");
        }
        return layout;
      }
    }
  }
  return std::nullopt;
}

class X11Window : public Window {
 public:
  X11Window(xcb_connection_t* connection, xcb_window_t window) : connection_(connection), window_(window) {
    const auto attributes = ask(xcb().get_window_attributes, xcb().get_window_attributes_reply);
    if (attributes) layout_ = layoutOf(connection_, attributes->visual);
  }

  uint32_t id() const override { return window_; }
  bool isSupported() const override { return layout_.has_value(); }

  std::optional<UprightExtent> extent() const override {
    const auto geometry = ask(xcb().get_geometry, xcb().get_geometry_reply);
    if (!geometry) return std::nullopt;
    return UprightExtent{geometry->width, geometry->height};
  }

  void resize(UprightExtent wanted) override {
    configure(wanted);
    // A window manager answers asynchronously, and may ignore the request.
    constexpr int kPolls = 50;
    constexpr timespec kPause{.tv_nsec = 10'000'000};
    for (int poll = 0; poll < kPolls; ++poll) {
      if (extent().value_or(wanted) == wanted) return;
      // The C library's sleep would move the application's fixed clock.
      syscall(SYS_nanosleep, &kPause, nullptr);
    }
    // It holds the window to a fixed size or a tile, which a phone would not. Its frame may now crop the window.
    bypassWindowManager(true);
    configure(wanted);
    bypassWindowManager(false);
  }

  void show(const ComposedFrame& picture) override {
    if (!layout_ || !isUsable(connection_)) return;
    // Applications often close the connection before they destroy the surface, so nothing is kept on the server.
    if (context_ == XCB_NONE) context_ = xcb().generate_id(connection_);
    ignoreError(connection_, xcb().create_gc_checked(connection_, context_, window_, 0, nullptr));
    putRows(picture, *layout_);
    ignoreError(connection_, xcb().free_gc_checked(connection_, context_));
    xcb().flush(connection_);
  }

  bool ignoresAlpha() const override { return layout_ && layout_->depth == 24; }

  std::unique_ptr<SharedFrame> share(size_t bytes, os::Mapping::Commit commit) override {
    if (!layout_ || !layout_->matchesPicture() || !isUsable(connection_)) return nullptr;
    return shareWithX11(connection_, window_, layout_->depth, bytes, commit);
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

  void configure(UprightExtent extent) const {
    constexpr uint16_t kSides = XCB_CONFIG_WINDOW_WIDTH | XCB_CONFIG_WINDOW_HEIGHT;
    const int32_t sides[] = {extent.width, extent.height};
    ignoreError(connection_, xcb().configure_window_checked(connection_, window_, kSides, sides));
  }

  void bypassWindowManager(uint32_t bypasses) const {
    ignoreError(connection_,
                xcb().change_window_attributes_checked(connection_, window_, XCB_CW_OVERRIDE_REDIRECT, &bypasses));
  }

  void putRows(const ComposedFrame& picture, const PixelLayout& layout) const {
    // The limit counts words of four bytes. A large request has one more word of header.
    constexpr int64_t kHeaderWords = sizeof(xcb_put_image_request_t) / 4 + 1;
    const auto [width, height] = picture.extent;
    const int64_t bytesPerRequest = (xcb().get_maximum_request_length(connection_) - kHeaderWords) * 4;
    const auto rowBytes = int64_t(layout.rowBytes(width));
    const int rowsPerRequest = int(std::clamp<int64_t>(bytesPerRequest / rowBytes, 1, height));
    const std::vector<uint8_t> converted = layout.matchesPicture() ? std::vector<uint8_t>() : layout.convert(picture);
    const auto* data =
        layout.matchesPicture() ? reinterpret_cast<const uint8_t*>(picture.pixels.data()) : converted.data();
    for (int top = 0; top < height; top += rowsPerRequest) {
      const int rows = std::min(rowsPerRequest, height - top);
      ignoreError(connection_,
                  xcb().put_image_checked(connection_, XCB_IMAGE_FORMAT_Z_PIXMAP, window_, context_, width, rows, 0,
                                          int16_t(top), 0, layout.depth, rows * rowBytes, data + top * rowBytes));
    }
  }

  xcb_connection_t* connection_;
  xcb_window_t window_;
  xcb_gcontext_t context_ = XCB_NONE;
  std::optional<PixelLayout> layout_;
};

}  // namespace

xcb_connection_t* xcbConnectionOf(void* xlibDisplay) {
  static const os::Library library = openX11Library("libX11-xcb.so.1");
  if (!library) return nullptr;
  return library.find<xcb_connection_t*(void*)>("XGetXCBConnection")(xlibDisplay);
}

bool supportsX11Visual(xcb_connection_t* connection, uint32_t visual) {
  return isUsable(connection) && layoutOf(connection, visual).has_value();
}

std::unique_ptr<Window> openX11Window(xcb_connection_t* connection, uint32_t window) {
  return std::make_unique<X11Window>(connection, window);
}

}  // namespace swivel::display
