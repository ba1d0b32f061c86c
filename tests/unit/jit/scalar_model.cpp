#include "scalar_model.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <stdexcept>

#include "ir/ops.hpp"

namespace swivel::ir {
namespace {

using Wide = __int128_t;

Wide signedOf(uint64_t bits, uint32_t width) { return Wide(bits) - (Wide(bits >> (width - 1) & 1) << width); }

long double realOf(uint64_t bits, Type type) {
  return isWide(type) ? std::bit_cast<double>(bits) : std::bit_cast<float>(uint32_t(bits));
}
// Of a result of arithmetic.
uint64_t bitsOf(float value) { return std::isnan(value) ? 0x7fc00000 : std::bit_cast<uint32_t>(value); }
uint64_t bitsOf(double value) { return std::isnan(value) ? 0x7ff8000000000000 : std::bit_cast<uint64_t>(value); }
uint64_t bitsOf(long double value, Type type) { return isWide(type) ? bitsOf(double(value)) : bitsOf(float(value)); }

Wide integerModel(Op op, uint32_t width, uint64_t a, uint64_t b) {
  const Wide x = signedOf(a, width);
  const Wide y = signedOf(b, width);
  Wide reversed = 0;
  for (uint32_t bit = 0; bit < width; ++bit) reversed = reversed * 2 + (a >> bit & 1);
  switch (op) {
    case Op::Add: return x + y;
    case Op::Sub: return x - y;
    case Op::Mul: return x * y;
    case Op::MulHighS: return x * y >> width;
    case Op::MulHighU: return Wide(__uint128_t(a) * b >> width);
    case Op::DivS: return x / (b ? y : 1);
    case Op::DivU: return a / (b ? b : 1);
    case Op::RemS: return x % (b ? y : 1);
    case Op::RemU: return a % (b ? b : 1);
    case Op::MinS: return std::min(x, y);
    case Op::MinU: return std::min(a, b);
    case Op::MaxS: return std::max(x, y);
    case Op::MaxU: return std::max(a, b);
    case Op::And: return a & b;
    case Op::Or: return a | b;
    case Op::Xor: return a ^ b;
    case Op::ShiftLeft: return a << b % width;
    case Op::ShiftRightS: return x >> b % width;
    case Op::ShiftRightU: return a >> b % width;
    case Op::PopCount: return std::popcount(a);
    case Op::LeadingZeros: return width - std::bit_width(a);
    case Op::HighestBit: return Wide(std::bit_width(a)) - 1;
    case Op::BitReverse: return reversed;
    case Op::Equal: return a == b;
    case Op::NotEqual: return a != b;
    case Op::LessS: return x < y;
    case Op::LessU: return a < b;
    case Op::LessEqualS: return x <= y;
    case Op::LessEqualU: return a <= b;
    default: throw std::logic_error(nameOf(op));
  }
}

uint64_t pairModel(Op op, uint64_t immediate, uint64_t a, uint64_t b) {
  Wide result = 0;
  if (op == Op::ByteSwizzle) {
    for (int byte = 0; byte < 4; ++byte)
      if (const uint64_t from = immediate >> 8 * byte & 255; from < 4) result |= (a >> 8 * from & 255) << 8 * byte;
    return uint64_t(result);
  }
  for (const int shift : {0, 16}) {
    const uint64_t x = a >> shift & 0xffff;
    const uint64_t y = b >> shift & 0xffff;
    const Wide half = op == Op::PairAdd            ? x + y
                      : op == Op::PairSub          ? x - y
                      : op == Op::PairSubSaturateU ? x - std::min(x, y)
                      : op == Op::PairMul          ? x * y
                                                   : x * y >> 16;
    result += (half & 0xffff) << shift;
  }
  return uint64_t(result);
}

template <typename F>
uint64_t floatModel(Op op, F a, F b, F c) {
  switch (op) {
    case Op::FAdd: return bitsOf(a + b);
    case Op::FSub: return bitsOf(a - b);
    case Op::FMul: return bitsOf(a * b);
    case Op::FDiv: return bitsOf(a / b);
    case Op::Fma: return bitsOf(std::fma(a, b, c));
    case Op::FMin: return bitsOf(a < b ? a : b);
    case Op::FMax: return bitsOf(a > b ? a : b);
    case Op::FNeg: return bitsOf(-a);
    case Op::FAbs: return bitsOf(std::fabs(a));
    case Op::Sqrt: return bitsOf(std::sqrt(a));
    case Op::Floor: return bitsOf(std::floor(a));
    case Op::Ceil: return bitsOf(std::ceil(a));
    case Op::Trunc: return bitsOf(std::trunc(a));
    case Op::RoundEven: return bitsOf(std::nearbyint(a));
    case Op::Canonicalize: return bitsOf(a);
    case Op::FEqual: return a == b;
    case Op::FNotEqual: return a != b;
    case Op::FLess: return a < b;
    case Op::FLessEqual: return a <= b;
    default: throw std::logic_error(nameOf(op));
  }
}

uint64_t toInteger(long double whole, uint32_t width) {
  const long double limit = std::ldexp(1.0L, int(width) - 1);
  return uint64_t(int64_t(whole >= -limit && whole < limit ? whole : -limit));
}

uint64_t unmasked(const Instruction& in, Type source, uint64_t a, uint64_t b, uint64_t c) {
  switch (in.op) {
    case Op::Select: return a ? b : c;
    case Op::Bitcast:
    case Op::ExtendU:
    case Op::Truncate: return a;
    case Op::ExtendS: return uint64_t(signedOf(a, 32));
    case Op::IntToFloatS: return bitsOf(int64_t(signedOf(a, bitWidth(source))), in.type);
    case Op::IntToFloatU: return bitsOf(a, in.type);
    case Op::FloatToInt: return toInteger(std::trunc(realOf(a, source)), bitWidth(in.type));
    case Op::FloatRoundToInt: return toInteger(std::nearbyint(realOf(a, source)), bitWidth(in.type));
    case Op::FloatResize: return bitsOf(realOf(a, source), in.type);
    case Op::HalfToFloat: return std::bit_cast<uint32_t>(float(std::bit_cast<_Float16>(uint16_t(a))));
    case Op::FloatToHalf: return std::bit_cast<uint16_t>(_Float16(float(realOf(a, source))));
    default: break;
  }
  if (has(in.op, kPacked)) return pairModel(in.op, in.immediate, a, b);
  if (!isFloat(source)) return uint64_t(integerModel(in.op, bitWidth(source), a, b));
  const auto inType = [&](auto zero) {
    using F = decltype(zero);
    return floatModel(in.op, F(realOf(a, source)), F(realOf(b, source)), F(realOf(c, source)));
  };
  return isWide(source) ? inType(0.0) : inType(0.0F);
}

}  // namespace

uint64_t modelOf(const Instruction& instruction, Type source, uint64_t a, uint64_t b, uint64_t c) {
  return unmasked(instruction, source, a, b, c) & allOnes(instruction.type);
}

}  // namespace swivel::ir
