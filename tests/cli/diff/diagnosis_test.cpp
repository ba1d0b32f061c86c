// swivel diff names each classic fault, and no fault where there is none.
#include <algorithm>
#include <cmath>
#include <cstring>
#include <functional>
#include <random>
#include <span>
#include <sstream>

#include "tests/cli/diff/support.hpp"
#include "tools/lib/client/picture.hpp"

namespace swivel::test {
namespace {

using client::Picture;
using client::rotated;
using Pixel = std::array<int, 4>;
using Names = std::vector<std::string>;

constexpr int kWidth = 64;
constexpr int kHeight = 48;

Picture painted(const std::function<Pixel(int x, int y)>& paint, int width = kWidth, int height = kHeight) {
  Picture picture{uint32_t(width), uint32_t(height)};
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x)
      std::ranges::transform(paint(x, y), picture.texel(x, y), [](int value) { return std::clamp(value, 0, 255); });
  }
  return picture;
}

Pixel pixelOf(const Picture& picture, int x, int y) {
  const uint8_t* texel =
      picture.texel(std::clamp<int>(x, 0, picture.width - 1), std::clamp<int>(y, 0, picture.height - 1));
  return {texel[0], texel[1], texel[2], texel[3]};
}

Picture changed(const Picture& picture, const std::function<Pixel(Pixel, int x, int y)>& change) {
  return painted([&](int x, int y) { return change(pixelOf(picture, x, y), x, y); }, picture.width, picture.height);
}

Picture shifted(const Picture& picture, int right, int down) {
  return changed(picture, [&](Pixel, int x, int y) { return pixelOf(picture, x - right, y - down); });
}

Picture mirrored(const Picture& picture) {
  return changed(picture, [&](Pixel, int x, int y) { return pixelOf(picture, picture.width - 1 - x, y); });
}

Picture swapped(const Picture& picture) {
  return changed(picture, [](Pixel p, int, int) { return Pixel{p[2], p[1], p[0], p[3]}; });
}

Picture encoded(const Picture& picture) {
  return changed(picture, [](Pixel pixel, int, int) {
    for (int& value : std::span(pixel).first(3)) {
      const double linear = value / 255.0;
      value = int(std::lround(255 * (linear < 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055)));
    }
    return pixel;
  });
}

// Adds up to `amount` to the colour of one pixel in `rarity`.
Picture noisy(const Picture& picture, int amount, int rarity = 1, int seed = 1) {
  std::mt19937 random(seed);
  return changed(picture, [&](Pixel pixel, int, int) {
    if (random() % rarity != 0) return pixel;
    for (int& value : std::span(pixel).first(3)) value += int(random() % (2 * amount + 1)) - amount;
    return pixel;
  });
}

// A triangle over a gradient. The pixels on its slanting side belong to it or not, as by two fill rules.
Picture scene(bool ownsTies = true, int width = kWidth) {
  return painted(
      [&](int x, int y) {
        const bool isInside = x > 8 && y > 6 && x + 2 * y < 60 + ownsTies;
        return isInside ? Pixel{240, 200 - 2 * x, 20, 255} : Pixel{10 + x, 30 + 2 * y, 150, 255};
      },
      width);
}

class Diagnosis : public CommandTest {
 protected:
  // The diagnoses, each up to its advice.
  Names of(const Picture& a, const Picture& b) {
    client::writePng(folder / "a.png", a);
    client::writePng(folder / "b.png", b);
    const ShellResult result = run("swivel diff a.png b.png");
    EXPECT_TRUE(result.is(1));
    Names lines;
    std::istringstream output(result.output);
    for (std::string line; std::getline(output, line);) {
      if (line.starts_with("diagnosis: ")) lines.push_back(line.substr(std::strlen("diagnosis: ")));
    }
    return lines;
  }

  void expect(const Picture& a, const Picture& b, const Names& starts) {
    const Names lines = of(a, b);
    ASSERT_EQ(lines.size(), starts.size())
        << testing::PrintToString(lines) << " for " << testing::PrintToString(starts);
    for (size_t index = 0; index < lines.size(); ++index)
      EXPECT_EQ(lines[index].substr(0, starts[index].size()), starts[index]);
  }
};

TEST_F(Diagnosis, NamesEachFaultWithOrWithoutRounding) {
  const Picture plain = painted([](int x, int y) {
    return x > 40 && x < 50 && y > 4 && y < x - 30 ? Pixel{200, 90, 0, 255} : Pixel{0, 0, 0, 255};
  });
  for (const Picture& a : {scene(), scene(true, kHeight), noisy(scene(), 100), plain}) {
    const std::pair<Picture, Names> cases[] = {
        {rotated(a, 90), {"rotated the wrong way: B is A rotated 90 degrees"}},
        {rotated(a, 180), {"rotated the wrong way: B is A rotated 180 degrees"}},
        {rotated(a, 270), {"rotated the wrong way: B is A rotated 270 degrees"}},
        {mirrored(a), {"mirrored: B is A flipped left to right"}},
        {rotated(mirrored(a), 180), {"mirrored: B is A flipped top to bottom"}},
        {painted([&](int x, int y) { return pixelOf(a, y, x); }, a.height, a.width), {"mirrored: B is A transposed"}},
        {shifted(a, 1, 0), {"shifted by a texel: B is A moved 1 right"}},
        {shifted(a, -1, -1), {"shifted by a texel: B is A moved 1 left and 1 up"}},
        {shifted(a, 0, 3), {"shifted by 3 texels: B is A moved 3 down"}},
        {swapped(a), {"channels swapped: red and blue"}},
        {changed(a, [](Pixel p, int, int) { return Pixel{p[3], p[0], p[1], p[2]}; }),
         {"channels swapped: B's RGBA holds A's ARGB"}},
        {encoded(a), {"sRGB mixed up: B is brighter"}},
        {swapped(shifted(rotated(a, 90), 1, 0)), {"rotated the wrong way", "shifted by a texel", "channels swapped"}}};
    for (const auto& [b, starts] : cases) {
      expect(a, b, starts);
      expect(a, noisy(b, 1), starts);
    }
    expect(encoded(a), a, {"sRGB mixed up: B is darker"});
  }
}

TEST_F(Diagnosis, TellsOutlinesFromTheBorder) {
  const Picture a = scene();
  expect(a, scene(false), {"only edge pixels differ, along the outlines"});
  expect(a, noisy(scene(false), 1), {"only edge pixels differ by more than 2, along the outlines"});
  expect(a, changed(a, [](Pixel p, int x, int) { return x == kWidth - 1 ? Pixel{} : p; }),
         {"only edge pixels differ, along the picture's border"});
  expect(a, changed(a, [](Pixel p, int x, int) { return Pixel{p[0], p[1], p[2], x}; }), {"only alpha differs"});
  EXPECT_TRUE(run("swivel diff --ignore-alpha a.png b.png").is(0));
  EXPECT_TRUE(of(a, rotated(scene(false), 180)).at(0).ends_with("pixels differ besides)"));
}

TEST_F(Diagnosis, InventsNothingForNoise) {
  const Picture flat = painted([](int, int) { return Pixel{90, 90, 90, 255}; });
  const Picture black = painted([](int, int) { return Pixel{0, 0, 0, 255}; });
  for (const Picture& a : {scene(), flat, black, noisy(flat, 90)}) {
    for (int seed = 2; seed < 4; ++seed) {
      for (const auto& [amount, rarity] : {std::pair(1, 1), {5, 1}, {40, 1}, {255, 1}, {1, 50}, {90, 50}, {90, 700}}) {
        EXPECT_EQ(of(a, noisy(a, amount, rarity, seed)), Names()) << amount << " in one of " << rarity;
      }
    }
    EXPECT_EQ(of(a, noisy(rotated(flat, 90), 90, 1, 9)), Names());
    EXPECT_EQ(of(a, changed(a, [](Pixel p, int, int) { return Pixel{p[0] + 20, p[1] + 20, p[2] + 20, 255}; })),
              Names());
  }
}

TEST_F(Diagnosis, FindsATurnInRawMemoryWhoseSizeWasTakenForGranted) {
  client::writePng(folder / "a.png", scene());
  write("b.raw", rotated(scene(), 270).bytes);
  EXPECT_TRUE(run("swivel diff a.png b.raw --format rgba8").is(1, {"B makes sense as 48x64", "rotated 270 degrees"}));
}

TEST_F(Diagnosis, MapsTheDifferenceAndKeepsToTheTolerance) {
  const Picture a = scene();
  of(a, changed(a, [](Pixel p, int x, int y) {
       return Pixel{p[0], p[1], p[2] + (y != 40 ? 0 : x == 5 ? 2 : x == 7 ? 5 : x == 9 ? 10 : 0), 255};
     }));
  EXPECT_TRUE(run("swivel diff a.png b.png --tolerance 10 -o none.png && ! test -e none.png")
                  .is(0, {"difference is 10 of 255"}));
  EXPECT_TRUE(run("swivel diff a.png b.png --tolerance 2 -o heat.png")
                  .is(1, {"2 of 3072 pixels", "the first is (7, 40)", "the worst is (9, 40)"}));
  const Picture heat = client::readPng(folder / "heat.png");
  EXPECT_EQ(pixelOf(heat, 4, 40), (Pixel{50, 50, 50, 255}));
  EXPECT_EQ(pixelOf(heat, 5, 40), (Pixel{0, 64, 255, 255}));
  EXPECT_EQ(pixelOf(heat, 7, 40), (Pixel{255, 127, 0, 255}));
  EXPECT_EQ(pixelOf(heat, 9, 40), (Pixel{255, 255, 0, 255}));
  EXPECT_TRUE(run("swivel diff a.png b.png -o ./b.png").is(2, {"would overwrite b.png"}));
}

}  // namespace
}  // namespace swivel::test
