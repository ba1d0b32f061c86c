// The HTML report that every command shares, as plain data. No text in it is trusted.
#pragma once

#include <functional>
#include <optional>

#include "base/geometry.hpp"
#include "tools/lib/reports/result.hpp"

namespace swivel::reports {

// From best to worst.
enum class Tone : uint8_t { Good, Neutral, Tolerated, Bad };

// A verdict in a word or two.
struct Badge {
  std::string word;
  Tone tone = Tone::Neutral;
};

// One thing that was compared, such as an attachment.
struct PageOutput {
  std::string name;
  std::string description;
  Badge badge;
  std::string text;
  // Null if it has no pictures. It is called only if the page has room for them.
  std::function<Figure()> figure;
  // Of the pictures within their image, and of the pixel to show first within that image.
  NativePoint origin;
  std::optional<NativePoint> worst;
};

// Preformatted text under a heading.
struct PageListing {
  std::string title;
  std::string text;
  // The pixel that it is about.
  std::optional<NativePoint> pixel;
  bool isOpen = true;
};

// A row of the list, and what choosing it shows.
struct PageItem {
  // What follows # in its address.
  std::string id;
  std::string group;
  // A heading within the group, shared with its neighbours.
  std::string section;
  std::string title;
  Badge badge;
  std::vector<Fact> facts;
  std::string text;
  std::vector<PageOutput> outputs;
  std::vector<PageListing> listings;
  // See ComparedCommand.
  std::string traceCommand;
};

// A paragraph of the header that leads to an item.
struct PageLead {
  std::string title;
  std::string text;
  std::string itemId;
};

struct Page {
  // Such as "swivel conform" and "Rotation conformance".
  std::string command, title;
  Badge badge;
  std::string summary;
  std::vector<PageLead> leads;
  std::vector<Fact> facts;
  // Groups appear in the order of their first items.
  std::vector<PageItem> items;
  // The item to show first. By default, the first of the worst.
  std::optional<size_t> opened;
};

// One file that needs no other. If the pictures do not all fit, those of the worst outputs go in.
std::string htmlReport(const Page& page);

// An output whose pictures are already packed.
PageOutput outputOf(const Figure& figure);

}  // namespace swivel::reports
