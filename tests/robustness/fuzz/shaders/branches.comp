layout(local_size_x = 16) in;
layout(binding = 0) buffer Data { uint values[]; };
uint pick(uint a, inout uint b) {
  if (a > 3 && b++ < 9) return a;
  return a == 1 ? values[b] : b;
}
void main() {
  uint x = gl_LocalInvocationIndex, y = values[0];
  switch (x) {
    case 1: y = pick(y, x);
    default: y += 2;
    case 2: case 3: if (y == 7) break; x = 0; break;
    case 4: return;
  }
  values[x] = pick(x, y);
}
