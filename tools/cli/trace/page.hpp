// The pieces that a trace's text is made of.
#pragma once

#include <vector>

#include "base/function_ref.hpp"
#include "tools/cli/trace/document.hpp"

namespace swivel::trace {

struct Style {
  // Whether a shader's steps are shown, and their values' bits.
  bool steps = true;
  bool bits = false;
};

// Rows of a topic and what there is to say about it, under headings.
class Page {
 public:
  explicit Page(Style style) : style_(style) {}

  Style style() const { return style_; }
  void heading(int depth, const std::string& text);
  // An empty topic continues the row before.
  void row(const std::string& topic, const std::string& text);
  // The rows that `write` adds are indented further.
  void nest(FunctionRef<void()> write);
  const std::string& text() const { return text_; }

 private:
  Style style_;
  int depth_ = 0;
  std::string text_;
};

// A string, without the control characters that could command a terminal.
std::string printable(const Json& text);
// A string with spaces for its underscores, a number to seven digits, or a list of them in brackets.
std::string show(const Json& value);
std::string showTexel(const Json& texel);
std::string showFormat(const Json& name);
// Such as "500x300".
std::string showSize(const Json& lengths);
// Such as "sample 2", or "samples 0, 1, 3".
std::string showNumbered(const std::string& noun, const Json& numbers);
// `before` and the member shown, or nothing if it is absent.
std::string showIfPresent(const std::string& before, const Json& object, const char* member);

// Joins the objects that differ only in `member`, which becomes a list.
std::vector<Json> mergedOver(const char* member, const Json& objects);

}  // namespace swivel::trace
