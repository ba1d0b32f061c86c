#include "tools/lib/reports/page.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>

#include "tools/lib/reports/text.hpp"

namespace swivel::reports {
namespace {

using Json = nlohmann::json;

constexpr char kTemplate[] =
#include "page_template.inc"
    ;
constexpr std::string_view kContentMark = "<!--CONTENT-->";

// No more pictures go in once they have reached this size.
constexpr size_t kPictureBytes = 24 << 20;
constexpr size_t kMostPlainItems = 100;

Json textOf(std::string text) {
  std::erase(text, '\r');
  return printable(text);
}

Json jsonOf(const Badge& badge) {
  constexpr const char* kTones[] = {"good", "neutral", "tolerated", "bad"};
  return {{"word", textOf(badge.word)}, {"tone", kTones[int(badge.tone)]}};
}

Json jsonOf(const std::optional<NativePoint>& point) { return point ? Json{{"x", point->x}, {"y", point->y}} : Json(); }

Json jsonOf(const std::vector<Fact>& facts) {
  Json list = Json::array();
  for (const Fact& fact : facts) list.push_back({{"name", textOf(fact.name)}, {"value", textOf(fact.value)}});
  return list;
}

size_t openedItemOf(const Page& page) {
  const auto rank = [](const PageItem& item) { return item.badge.tone == Tone::Neutral ? -1 : int(item.badge.tone); };
  return page.opened.value_or(std::ranges::max_element(page.items, {}, rank) - page.items.begin());
}

// Each picture has an element of its own, so that the script reads only those that it shows.
class Pictures {
 public:
  explicit Pictures(const Page& page) {
    std::multimap<int, const PageOutput*, std::greater<>> queue;
    const size_t opened = openedItemOf(page);
    for (size_t index = 0; index < page.items.size(); ++index) {
      const PageItem& item = page.items[index];
      for (const PageOutput& output : item.outputs) {
        const int rank = 16 * (index == opened) + 4 * int(item.badge.tone) + int(output.badge.tone);
        if (output.figure) queue.emplace(rank, &output);
      }
    }
    for (const auto& [rank, output] : queue) {
      if (html_.size() >= kPictureBytes) break;
      const Figure figure = output->figure();
      figures_[output] = {
          {"reference", add(figure.reference)}, {"actual", add(figure.actual)}, {"marks", add(figure.marks)}};
    }
  }

  const std::string& html() const { return html_; }

  Json figureOf(const PageOutput& output) const {
    const auto found = figures_.find(&output);
    return found != figures_.end() ? found->second : output.figure ? Json("omitted") : Json();
  }

 private:
  Json add(const std::string& picture) {
    if (picture.empty()) return {};
    const auto [known, isNew] = ids_.try_emplace(picture, fmt::format("picture-{}", ids_.size()));
    if (isNew)
      html_ += fmt::format("<script type=\"application/json\" id=\"{}\">{}</script>\n", known->second, picture);
    return known->second;
  }

  std::string html_;
  std::map<std::string, std::string> ids_;
  std::map<const PageOutput*, Json> figures_;
};

Json jsonOf(const PageItem& item, const Pictures& pictures) {
  Json outputs = Json::array();
  for (const PageOutput& output : item.outputs) {
    outputs.push_back({{"name", textOf(output.name)},
                       {"description", textOf(output.description)},
                       {"badge", jsonOf(output.badge)},
                       {"text", textOf(output.text)},
                       {"figure", pictures.figureOf(output)},
                       {"origin", jsonOf(output.origin)},
                       {"worst", jsonOf(output.worst)}});
  }
  Json listings = Json::array();
  for (const PageListing& listing : item.listings) {
    listings.push_back({{"title", textOf(listing.title)},
                        {"text", textOf(listing.text)},
                        {"pixel", jsonOf(listing.pixel)},
                        {"isOpen", listing.isOpen}});
  }
  return {{"id", textOf(item.id)},           {"group", textOf(item.group)},
          {"section", textOf(item.section)}, {"title", textOf(item.title)},
          {"badge", jsonOf(item.badge)},     {"facts", jsonOf(item.facts)},
          {"text", textOf(item.text)},       {"outputs", std::move(outputs)},
          {"listings", std::move(listings)}, {"traceCommand", textOf(item.traceCommand)}};
}

Json jsonOf(const Page& page, const Pictures& pictures) {
  Json leads = Json::array();
  for (const PageLead& lead : page.leads) {
    leads.push_back({{"title", textOf(lead.title)}, {"text", textOf(lead.text)}, {"itemId", textOf(lead.itemId)}});
  }
  Json items = Json::array();
  for (const PageItem& item : page.items) items.push_back(jsonOf(item, pictures));
  return {{"command", textOf(page.command)}, {"title", textOf(page.title)}, {"badge", jsonOf(page.badge)},
          {"summary", textOf(page.summary)}, {"leads", std::move(leads)},   {"facts", jsonOf(page.facts)},
          {"items", std::move(items)},       {"opened", openedItemOf(page)}};
}

// Without a "<", no text can end the element that holds it.
std::string inScript(const Json& json) {
  std::string text;
  for (const char letter : json.dump()) {
    if (letter == '<') {
      text += "\\u003c";
    } else {
      text += letter;
    }
  }
  return text;
}

// For servers that forbid scripts, as CI servers often do.
std::string plainTextOf(const Page& page) {
  std::string text = fmt::format("{}: {}\n{}\n", page.title, page.badge.word, page.summary);
  for (const PageLead& lead : page.leads) text += fmt::format("\n{}. {}\n", lead.title, lead.text);
  size_t shown = 0;
  for (const PageItem& item : page.items) {
    if (item.badge.tone == Tone::Bad && shown++ < kMostPlainItems)
      text += fmt::format("\n{}: {}\n{}\n", item.title, item.badge.word, item.text);
  }
  return text + "\nThe rest of this report needs JavaScript. If the server forbids it, save the file and open it.";
}

}  // namespace

std::string htmlReport(const Page& page) {
  const Pictures pictures(page);
  std::string html = kTemplate;
  return html.replace(
      html.find(kContentMark), kContentMark.size(),
      fmt::format("<pre id=\"plain\">{}</pre>\n<script type=\"application/json\" id=\"page\">{}</script>\n{}",
                  escaped(plainTextOf(page)), inScript(jsonOf(page, pictures)), pictures.html()));
}

PageOutput outputOf(const Figure& figure) {
  return {.name = figure.label, .figure = [figure] { return figure; }};
}

}  // namespace swivel::reports
