layout(local_size_x = 16) in;
layout(binding = 0, scalar) buffer Data { ivec2 i; uvec2 u; vec2 f; int64_t l; double d; i16vec2 s; uint8_t b; f16vec2 h; };
void main() {
  uvec2 carry;
  i = (i / ivec2(u) % 7 << s) ^ bitfieldInsert(i, bitfieldReverse(i), 3, i.x) + bitCount(u);
  u = uaddCarry(u, uvec2(f), carry) * carry >> b;
  imulExtended(i, bitfieldExtract(i, i.y, 4), i, i);
  f = mix(mod(f, vec2(h)), -f * 2 + vec2(l), greaterThan(i, ivec2(d)));
  l = any(isnan(f)) || d <= 1 ? pack64(i) : l % int64_t(d);
  h = f16vec2(d, b) - uint16BitsToFloat16(u16vec2(s));
  s = unpack16(floatBitsToInt(f[b]));
}
