// Picture files other than PNG. But for the JPEG, each is put together here from its format's specification.
#include <fmt/core.h>
#include <stb_image_write.h>

#include <bit>

#include "tests/cli/diff/support.hpp"

namespace swivel::test {
namespace {

using namespace std::string_literals;

constexpr int kWidth = 13;
constexpr int kHeight = 9;

uint8_t sampleAt(int x, int y, int channel) { return uint8_t(x * 7 + y * 13 + channel * 11 + 40); }

template <typename... Numbers>
std::string littleEndian(int bytes, Numbers... numbers) {
  std::string text;
  for (const int64_t number : {int64_t(numbers)...}) {
    for (int byte = 0; byte < bytes; ++byte) text += char(number >> 8 * byte);
  }
  return text;
}

// `order` lists the channels, with X for a byte of noise. Rows are padded to a multiple of `alignment`.
std::string raster(std::string_view order, bool bottomUp = false, size_t alignment = 1) {
  std::string bytes;
  for (int row = 0; row < kHeight; ++row) {
    for (int x = 0; x < kWidth; ++x) {
      for (const char letter : order)
        bytes += char(sampleAt(x, bottomUp ? kHeight - 1 - row : row, int(std::string_view("RGBAX").find(letter))));
    }
    bytes.resize((bytes.size() + alignment - 1) / alignment * alignment);
  }
  return bytes;
}

std::string bmp(std::string_view order, bool bottomUp, int width = kWidth, int height = kHeight) {
  const bool hasMasks = order == "BGRA";
  const int headerBytes = hasMasks ? 108 : 40;
  const std::string pixels = raster(order, bottomUp, 4);
  std::string header = "BM" + littleEndian(4, 14 + headerBytes + pixels.size(), 0, 14 + headerBytes) +
                       littleEndian(4, headerBytes, width, bottomUp ? height : -height) +
                       littleEndian(2, 1, 8 * order.size()) + littleEndian(4, hasMasks ? 3 : 0, 0, 0, 0, 0, 0) +
                       littleEndian(4, 0xff0000, 0xff00, 0xff, 0xff000000);
  header.resize(14 + headerBytes);
  return header + pixels;
}

std::string tga(std::string_view order, bool bottomUp) {
  return "\0\0\x02\0\0\0\0\0"s + littleEndian(2, 0, 0, kWidth, kHeight) +
         littleEndian(1, 8 * order.size(), (order == "BGRA" ? 8 : 0) | (bottomUp ? 0 : 0x20)) + raster(order, bottomUp);
}

std::string attribute(const char* name, const char* type, const std::string& value) {
  return name + "\0"s + type + "\0"s + littleEndian(4, value.size()) + value;
}

std::string exrType(const char* type) { return attribute("type", "string", type); }
std::string exrTiles(int width, int height, char mode = 0) {
  return attribute("tiles", "tiledesc", littleEndian(4, width, height) + mode);
}

// Uncompressed floats, in scan lines or in tiles of one row. The channels are in alphabetical order, and Y or Z holds
// red.
std::string exr(std::string_view channels, bool bottomUp = false, int right = kWidth - 1,
                const std::string& moreAttributes = "", bool isTiled = false) {
  std::string list;
  for (const char letter : channels) list += letter + "\0"s + littleEndian(4, 2, 0, 1, 1);
  const std::string window = littleEndian(4, 0, 0, right, kHeight - 1);
  const std::string one = littleEndian(4, std::bit_cast<int32_t>(1.0F));
  std::string file =
      "v/1\x01" + littleEndian(4, isTiled ? 0x202 : 2) + moreAttributes + attribute("channels", "chlist", list + '\0') +
      attribute("compression", "compression", "\0"s) + attribute("dataWindow", "box2i", window) +
      attribute("displayWindow", "box2i", window) + attribute("lineOrder", "lineOrder", littleEndian(1, bottomUp)) +
      attribute("pixelAspectRatio", "float", one) + attribute("screenWindowCenter", "v2f", littleEndian(4, 0, 0)) +
      attribute("screenWindowWidth", "float", one) + '\0';
  const auto flipped = [&](int row) { return bottomUp ? kHeight - 1 - row : row; };
  const size_t rowBytes = 4 * kWidth * channels.size();
  const size_t start = file.size() + 8 * kHeight;
  for (int y = 0; y < kHeight; ++y) file += littleEndian(8, start + flipped(y) * ((isTiled ? 20 : 8) + rowBytes));
  for (int row = 0; row < kHeight; ++row) {
    file += isTiled ? littleEndian(4, 0, flipped(row), 0, 0, rowBytes) : littleEndian(4, flipped(row), rowBytes);
    for (const char letter : channels) {
      const int channel = int(std::string_view("RGBAY...Z").find(letter) % 4);
      for (int x = 0; x < kWidth; ++x)
        file += littleEndian(4, std::bit_cast<int32_t>(float(sampleAt(x, flipped(row), channel)) / 255));
    }
  }
  return file;
}

std::string tiledExr(const std::string& attributes) { return exr("BGR", false, kWidth - 1, attributes, true); }

std::string jpeg() {
  std::string file;
  const auto append = [](void* to, void* bytes, int count) {
    static_cast<std::string*>(to)->append(static_cast<char*>(bytes), count);
  };
  stbi_write_jpg_to_func(append, &file, kWidth, kHeight, 3, raster("RGB").data(), 100);
  return file;
}

struct Sample {
  const char* name;
  std::string bytes;
  bool hasAlpha = false;
};

std::vector<Sample> samples() {
  return {{"a.ppm", "P6\n13 9\n255\n" + raster("RGB")},
          {"COMMENTS.PPM", "P6 # 1 2 3\n#\n13\t9\n# 65535\n255 " + raster("RGB")},
          {"deep.ppm", "P6 13 9 65535\n" + raster("RRGGBB")},
          {"bottom-up.bmp", bmp("BGR", true)},
          {"TOP-DOWN.BMP", bmp("BGR", false)},
          {"padded.bmp", bmp("BGRX", true)},
          {"alpha.bmp", bmp("BGRA", true), true},
          {"bottom-up.tga", tga("BGR", true)},
          {"padded.Tga", tga("BGRX", false)},
          {"alpha.tga", tga("BGRA", false), true},
          {"a.exr", exr("BGR")},
          {"typed.exr", exr("BGR", false, kWidth - 1, exrType("scanlineimage"))},
          {"tiled.exr", tiledExr(exrType("tiledimage") + exrTiles(kWidth, 1))},
          {"BOTTOM-UP.EXR", exr("ABGR", true), true},
          {"misnamed.png", bmp("BGR", true)}};
}

class PictureFiles : public CommandTest {
 protected:
  void SetUp() override { write("rgba", raster("RGBA")); }
  ShellResult compare(const std::string& name) const { return run("swivel diff rgba --format rgba8 " + name); }
};

TEST_F(PictureFiles, CompareByTheirPixels) {
  std::string other = raster("RGBA");
  ++other[4 * (2 * kWidth + 3) + 2];
  write("other", other);
  for (const auto& [name, bytes, hasAlpha] : samples()) {
    SCOPED_TRACE(name);
    write(name, bytes);
    const ShellResult same = compare(name);
    EXPECT_TRUE(same.is(0, {"\nsame\n"}));
    EXPECT_EQ(same.output.find("has none: alpha") == std::string::npos, hasAlpha);
    EXPECT_TRUE(run("swivel diff other --format rgba8 "s + name).is(1, {"1 of 117 pixels", "the first is (3, 2)"}));
  }
  EXPECT_TRUE(run("cat a.exr | swivel diff /dev/stdin padded.bmp").is(0));
}

TEST_F(PictureFiles, AJpegNeedsATolerance) {
  write("a.JPG", jpeg());
  EXPECT_TRUE(compare("a.JPG").is(1, {"a.JPG is a JPEG"}));
  EXPECT_TRUE(compare("a.JPG --tolerance 2%").is(0));
}

TEST_F(PictureFiles, GreyHasThreeEqualChannelsAndZIsDepth) {
  write("grey", raster("RRR"));
  write("a.pgm", "P5 13 9 255\n" + raster("R"));
  write("y.exr", exr("Y"));
  write("z.exr", exr("Z"));
  EXPECT_TRUE(run("swivel diff grey a.pgm --format rgb8 && swivel diff a.pgm y.exr").is(0));
  EXPECT_TRUE(compare("a.pgm").is(1));
  EXPECT_TRUE(run("swivel diff z.exr a.pgm").is(0, {"13x9 D32_SFLOAT"}));
}

TEST_F(PictureFiles, APpmIsBigEndianAndScaledByItsMaximum) {
  write("16.pgm", "P5 2 1 65535\n\x12\x34\xab\xcd"s);
  write("16", littleEndian(2, 0x1234, 0xabcd));
  write("10.ppm", "P6 1 1 1023\n\x03\xff\x01\x02\0\x07"s);
  write("10", littleEndian(4, 0x3ff | 0x102 << 10 | 7 << 20));
  write("100.pgm", "P5 1 1 100\nx"s);
  EXPECT_TRUE(run("swivel diff 16.pgm 16 --format r16 && swivel diff 10.ppm 10 --format rgb10a2").is(0));
  EXPECT_TRUE(compare("100.pgm").is(2, {"maximum value is 100"}));
}

TEST_F(PictureFiles, NoPartPassesForTheWhole) {
  std::vector<Sample> all = samples();
  all.push_back({"a.jpg", jpeg()});
  for (const Sample& sample : all) {
    // A BMP's last byte may be padding.
    for (const size_t size : {sample.bytes.size() - 3, sample.bytes.size() * 3 / 4}) {
      write(sample.name, sample.bytes.substr(0, size));
      EXPECT_TRUE(compare(sample.name).is(2, {"truncated"})) << sample.name << ", " << size << " bytes";
    }
  }
}

TEST_F(PictureFiles, BadOnesGetAMessageThatNamesTheCause) {
  const std::string ppm = samples()[0].bytes;
  const std::tuple<const char*, std::string, const char*> cases[] = {
      {"huge.ppm", "P6 20000 20000 255\n...", "too large: it is 20000x20000"},
      {"huge.bmp", bmp("BGR", false, 30000, 20000), "too large: it is 30000x20000"},
      {"huge.exr", exr("R", false, 99'999'999), "too large: it is 100000000x9"},
      {"hollow.bmp", bmp("BGR", true, 16000, 16000), "cannot hold 16000x16000"},
      {"two.ppm", ppm + ppm, "several pictures"},
      {"crlf.ppm", "P6\r\n13 9\r\n255\r\n" + raster("RGB"), "written as text"},
      {"text.bmp", "some text", "it is not a BMP"},
      {"text.tga", "some text", "the TGA's header is damaged"}};
  for (const auto& [name, bytes, message] : cases) {
    write(name, bytes);
    EXPECT_TRUE(compare(name).is(2, {message})) << name;
  }
}

TEST_F(PictureFiles, ExrHeadersThatWouldAbortTinyexrGetAMessage) {
  // Later releases of tinyexr ignore an unknown type.
  write("a.exr", exr("BGR", false, kWidth - 1, exrType("scanlineimagf")));
  const auto unknownType = compare("a.exr");
  EXPECT_TRUE(unknownType.is(2, {"cannot read a.exr: the EXR", "damaged"}) || unknownType.is(0, {"same"}));

  const std::string files[] = {exr("BGR", false, kWidth - 1, exrType("tiledimage") + exrTiles(kWidth, 1)),
                               tiledExr(exrType("scanlineimage") + exrTiles(kWidth, 1)),
                               tiledExr(exrType("tiledimage")),
                               tiledExr(exrType("tiledimage") + exrTiles(-1, 1)),
                               tiledExr(attribute("tiles", "tiledesc", littleEndian(4, kWidth, 1))),
                               tiledExr(exrTiles(0, 1)),
                               tiledExr(exrTiles(kWidth, 1, 3))};
  for (const std::string& bytes : files) {
    write("a.exr", bytes);
    EXPECT_TRUE(compare("a.exr").is(2, {"cannot read a.exr: the EXR", "damaged"})) << "case " << &bytes - files;
  }
}

TEST_F(PictureFiles, OtherFormatsAreRefusedByName) {
  const std::tuple<const char*, std::string, const char*> cases[] = {
      {"a.GIF", "GIF89a", "a GIF file"},  {"a.webp", "RIFF1234WEBP", "a WebP file"},
      {"a.tif", "II*\0"s, "a TIFF file"}, {"a.ktx2", "\xabKTX 20\xbb", "a KTX2 file"},
      {"a.dds", "DDS ", "a DDS file"},    {"a.ppm", "P3\n13 9\n", "plain-text"}};
  for (const auto& [name, signature, message] : cases) {
    // With a picture's name, even at just the size of the raw memory.
    write(name, signature + raster("RGBA").substr(signature.size()));
    write("unnamed", signature + raster("RGB"));
    EXPECT_TRUE(compare(name).is(2, {message})) << name;
    EXPECT_TRUE(compare("unnamed").is(2, {message})) << name;
  }
}

TEST_F(PictureFiles, RawMemoryMayBeginLikeOne) {
  for (const std::string& start : {"BM"s, "P6\n"s, "P5 1 1 255\n"s, "\xff\xd8\xff"s, "\x89PNG\r\n\x1a\n"s, "GIF89a"s}) {
    const std::string bytes = start + raster("RGBA").substr(start.size());
    write("board.raw", bytes);
    write("a.tga", "\0\0\x02\0\0\0\0\0\0\0\0\0\x0d\0\x09\0\x20\x28"s + bytes);
    EXPECT_TRUE(run("swivel diff a.tga board.raw --format bgra8").is(0, {"fits as raw memory"})) << start;
    EXPECT_TRUE(run("cat board.raw | swivel diff /dev/stdin board.raw --format bgra8 --size 13x9").is(0)) << start;
  }
}

}  // namespace
}  // namespace swivel::test
