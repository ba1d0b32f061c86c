// PNGs and raw memory compare by their pixels, and bad ones get a message that names the cause.
#include <fmt/core.h>
#include <spng.h>

#include <cmath>
#include <random>

#include "tests/cli/diff/support.hpp"
#include "tools/cli/diff/picture_file.hpp"

namespace swivel::test {
namespace {

using Bytes = std::vector<uint8_t>;

constexpr uint32_t kWidth = 13;
constexpr uint32_t kHeight = 9;

struct PngForm {
  uint8_t colorType;
  uint8_t depth;
  bool interlaced = false;
  bool hasTransparency = false;
};

// A random picture in one form, and its pixels in 16 bits as the PNG specification defines them.
class RandomPng {
 public:
  explicit RandomPng(PngForm form) : form_(form), most_((1U << form.depth) - 1) {
    for (spng_plte_entry& entry : palette_.entries)
      entry = {uint8_t(random_()), uint8_t(random_()), uint8_t(random_())};
    for (uint8_t& alpha : transparency_.type3_alpha) alpha = uint8_t(random_());
    palette_.n_entries = std::min(most_ + 1, 256U);
    transparency_.n_type3_entries = isIndexed() ? palette_.n_entries / 2 : 0;
    transparency_.gray = transparency_.red = transparency_.green = transparency_.blue = 1;
    const size_t samples = std::array{1, 0, 3, 1, 2, 0, 4}[form.colorType];
    for (uint32_t index = 0; index < kWidth * kHeight; ++index) {
      if (index % kWidth == 0) bitCount_ = rows_.size() * 8;
      std::array<uint32_t, 4> values{};
      for (size_t sample = 0; sample < samples; ++sample)
        append(values[sample] = index % 5 == 0 ? 1 : random_() & most_);
      for (const uint32_t channel : pixelOf(values, samples)) pixels.push_back(uint16_t(channel));
    }
  }

  Bytes file() {
    spng_ctx* encoder = spng_ctx_new(SPNG_CTX_ENCODER);
    spng_ihdr header{kWidth, kHeight, form_.depth, form_.colorType, 0, 0, form_.interlaced};
    spng_set_option(encoder, SPNG_ENCODE_TO_BUFFER, 1);
    spng_set_ihdr(encoder, &header);
    spng_set_gama(encoder, 0.7);
    if (isIndexed()) spng_set_plte(encoder, &palette_);
    if (form_.hasTransparency) EXPECT_EQ(spng_set_trns(encoder, &transparency_), 0);
    EXPECT_EQ(spng_encode_image(encoder, rows_.data(), rows_.size(), SPNG_FMT_RAW, SPNG_ENCODE_FINALIZE), 0);
    size_t size = 0;
    int error = 0;
    auto* data = static_cast<uint8_t*>(spng_get_png_buffer(encoder, &size, &error));
    Bytes bytes(data, data + size);
    std::free(data);
    spng_ctx_free(encoder);
    return bytes;
  }

  std::vector<uint16_t> pixels;

 private:
  bool isIndexed() const { return form_.colorType == SPNG_COLOR_TYPE_INDEXED; }

  void append(uint32_t value) {
    for (int bit = form_.depth - 1; bit >= 0; --bit, ++bitCount_) {
      rows_.resize(bitCount_ / 8 + 1);
      rows_.back() |= (value >> bit & 1) << (7 - bitCount_ % 8);
    }
  }

  std::array<uint32_t, 4> pixelOf(std::array<uint32_t, 4> values, size_t samples) const {
    if (isIndexed()) {
      const spng_plte_entry& entry = palette_.entries[values[0]];
      const bool hasAlpha = form_.hasTransparency && values[0] < transparency_.n_type3_entries;
      return {entry.red * 257U, entry.green * 257U, entry.blue * 257U,
              hasAlpha ? transparency_.type3_alpha[values[0]] * 257U : 65535};
    }
    if (samples < 3) values = {values[0], values[0], values[0], values[1]};
    if (samples % 2 == 1)
      values[3] = form_.hasTransparency && values[0] == 1 && values[1] == 1 && values[2] == 1 ? 0 : most_;
    for (uint32_t& value : values) value *= 65535 / most_;
    return values;
  }

  PngForm form_;
  uint32_t most_;
  std::mt19937 random_{7};
  spng_plte palette_{};
  spng_trns transparency_{};
  Bytes rows_;
  size_t bitCount_ = 0;
};

using Inputs = CommandTest;

TEST_F(Inputs, EveryFormOfPngComparesByItsPixels) {
  const std::pair<uint8_t, Bytes> depthsByType[] = {
      {0, {1, 2, 4, 8, 16}}, {2, {8, 16}}, {3, {1, 2, 4, 8}}, {4, {8, 16}}, {6, {8, 16}}};
  for (const auto& [type, depths] : depthsByType) {
    for (const uint8_t depth : depths) {
      for (int variant = 0; variant < (type < 4 ? 4 : 2); ++variant) {
        SCOPED_TRACE(fmt::format("colour type {}, {} bits, variant {}", type, depth, variant));
        RandomPng png({type, depth, variant % 2 == 1, variant >= 2});
        write("Shot.PNG", png.file());
        write("same.raw", png.pixels);
        png.pixels[4 * (2 * kWidth + 3)] ^= 1;
        write("other.raw", png.pixels);
        EXPECT_TRUE(
            run("swivel diff Shot.PNG same.raw --format rgba16 && swivel diff other.raw Shot.PNG --format rgba16")
                .is(1, {"\nsame\n", "1 of 117 pixels", "the first is (3, 2)"}));
      }
    }
  }
}

TEST_F(Inputs, APngWithoutAlphaIsOpaqueBesideAnother) {
  write("opaque", RandomPng({2, 8}).file());
  write("keyed", RandomPng({2, 8, false, true}).file());
  EXPECT_TRUE(run("swivel diff opaque keyed").is(1, {"only alpha differs"}));
}

TEST_F(Inputs, NoPartOfAPngPassesForTheWhole) {
  const Bytes file = RandomPng({3, 4, true, true}).file();
  // The last four bytes are the checksum of an empty chunk.
  for (size_t size = 0; size < file.size() - 4; ++size) {
    try {
      diff::decodePng(std::as_bytes(std::span(file).first(size)));
      ADD_FAILURE() << size << " bytes were enough";
    } catch (const std::runtime_error& error) {
      EXPECT_STREQ(error.what(), "the PNG is truncated") << size;
    }
  }
}

TEST_F(Inputs, RawFormatsAreDecodedAsTheSpecificationSays) {
  struct Case {
    const char* format;
    std::vector<uint16_t> texel;
    std::vector<float> values;
  };
  const Case cases[] = {{"vk_format_b8g8r8a8_srgb", {0xff00, 0xff00}, {0, 1, 0, 1}},
                        {"rgb565", {0xf81f}, {1, 0, 1, 1}},
                        {"A2B10G10R10_UINT", {0x0801, 0xc030}, {1 / 255.0F, 2 / 255.0F, 3 / 255.0F, 3 / 255.0F}},
                        {"R8G8_SNORM", {0x7f80}, {-1, 1, 0, 1}},
                        {"R16G16_SINT", {0xff01, 0x01fe}, {-1, 2, 0, 1}},
                        {"rgba16f", {0xc100, 0x0200, 0x7c00, 0x7e00}, {-2.5F, 0x1p-15F, INFINITY, NAN}},
                        {"B10G11R11_UFLOAT", {0x03e0, 0x7020}, {1.5F, 2, 0.5F, 1}},
                        {"E5B9G9R9_UFLOAT", {0x0403, 0xb804}, {1.5F, 1, 0.5F, 1}},
                        {"X8_D24_UNORM_PACK32", {0xffff, 0x12ff}, {1, 0, 0, 1}},
                        {"BC1_RGB_UNORM_BLOCK", {0x07e0, 0, 0, 0}, {0, 1, 0, 1}}};
  for (const Case& each : cases) {
    write("a", each.texel);
    write("b", each.values);
    EXPECT_TRUE(
        run(fmt::format("swivel diff a b --size 1x1 --format {} --format rgba32f --tolerance 1e-6", each.format)).is(0))
        << each.format;
  }
}

TEST_F(Inputs, RawMemoryMayBePaddedOffsetOrPiped) {
  write("tight", Bytes{1, 2, 3, 4, 5, 6});
  write("padded", Bytes{1, 2, 3, 9, 4, 5, 6, 9});
  write("last-row-short", Bytes{1, 2, 3, 9, 4, 5, 6});
  write("inside", Bytes{7, 7, 7, 7, 7, 7, 7, 7, 7, 1, 2, 3, 9, 4, 5, 6, 9, 7, 7, 7});
  const std::string diff = "swivel diff --format r8 --size 3x2 --pitch 3 --pitch 4 tight ";
  EXPECT_TRUE(run(diff + "padded").is(0));
  EXPECT_TRUE(run(diff + "last-row-short").is(0));
  EXPECT_TRUE(run(diff + "inside --offset 0 --offset 9").is(0));
  EXPECT_TRUE(run("cat inside | " + diff + "/dev/stdin --offset 0 --offset 0x9").is(0));
}

TEST_F(Inputs, BadOnesGetAMessageThatNamesTheCause) {
  Bytes png = RandomPng({6, 8}).file();
  write("a.png", png);
  png[png.size() / 2] ^= 1;
  write("flipped.png", png);
  // Whole headers, with their checksums, of 100000x100000 and 16000x16000 pixels.
  using namespace std::string_literals;
  write("huge.png", "\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\x01\x86\xa0\0\x01\x86\xa0\x08\x06\0\0\0\xa8\x52\x0b\xc8"s);
  write("hollow.png", "\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x3e\x80\0\0\x3e\x80\x08\x06\0\0\0\x41\x7e\xdf\xde"s);
  ASSERT_TRUE(run("head -c 100 a.png > cut.png; : > empty.png; echo some text > text.png; mkdir folder;"
                  "head -c 467 /dev/zero > short; head -c 468 /dev/zero > right; head -c 576 /dev/zero > long")
                  .is(0));
  const std::pair<const char*, const char*> cases[] = {
      {"missing", "cannot read missing: No such file"},
      {"folder", "a folder without a manifest.json"},
      {"cut.png", "cannot read cut.png: the PNG is truncated"},
      {"empty.png", "it is empty"},
      {"text.png", "it is not a PNG"},
      {"flipped.png", "the PNG is damaged"},
      {"huge.png", "too large: it is 100000x100000"},
      {"hollow.png", "truncated: 33 bytes cannot hold 16000x16000"},
      {"right", "if it is raw memory, give --format"},
      {"short --format rgba8", "it has 467 bytes, but 13x9 R8G8B8A8_UNORM with a row pitch of 52 needs 468"},
      {"long --format rgba8", "give --pitch 64 if its rows are padded"},
      {"/dev/zero --format rgba8", "too large: it has at least 469 bytes"},
      {"right --format rgba8 --pitch 13", "a row of 13 texels takes 52 bytes"},
      {"right --format rgba32f --size 65536x65536", "too large"},
      {"right --format rgba8 --size 13", "--size is \"13\""},
      {"right --format rgba8 --size 0x9", "--size is \"0x9\""},
      {"right --format rgba9", "--format is \"rgba9\""},
      {"right --format D24_UNORM_S8_UINT", "--format X8_D24_UNORM_PACK32"},
      {"a.png --command 3", "neither A nor B is one"},
      {"a.png --tolerance -1", "--tolerance must be"}};
  for (const auto& [arguments, message] : cases)
    EXPECT_TRUE(run("swivel diff a.png "s + arguments).is(2, {message})) << arguments;
  EXPECT_TRUE(
      run("swivel diff a.png right --format rgba8 --size 39x3").is(1, {"the sizes differ: A is 13x9, and B is 39x3"}));
}

}  // namespace
}  // namespace swivel::test
