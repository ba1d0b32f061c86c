// So many blocks that the validator is not shown their branches.
#define TIMES4(x) x x x x
layout(location = 0) flat in int given;
layout(location = 0) out int result;
void main() {
  int x = given;
  const bool odd = x == 1;
  TIMES4(TIMES4(TIMES4(if (odd) { if (odd) {} })))
  while (x < 9) {
    switch (x) {
      case 1: ++x;
      case 2: continue;
      default: x += 2;
    }
  }
  result = x;
}
