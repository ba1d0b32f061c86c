layout(binding = 0) buffer Data { vec3 v; mat3 m; mat2x3 n; ivec3 i; uint u; double d; };
void main() {
  vec3 whole;
  v = refract(normalize(v), cross(v, m[1]), 0.5) + modf(v, whole) * frexp(whole, i) + ldexp(v, i);
  m = inverse(m) * determinant(m) + n * transpose(n) + outerProduct(v, v * m);
  v = clamp(pow(v, sin(v)), step(v, exp(v)), smoothstep(v, floor(v), vec3(distance(v, whole))));
  u = packUnorm4x8(unpackSnorm4x8(u)) + packHalf2x16(unpackHalf2x16(u)) + findMSB(u) + min(abs(i.x), sign(i.y));
  d = fma(d, sqrt(d), packDouble2x32(unpackDouble2x32(d)));
}
