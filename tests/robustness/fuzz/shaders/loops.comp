layout(local_size_x = 32) in;
layout(binding = 0) buffer Data { uint values[]; };
void main() {
  uint sum = 0;
  for (uint i = 0; i < values.length(); ++i) {
    if (values[i] == 1) continue;
    do {
      if (sum++ > 99) return;
      barrier();
    } while (sum % 4 != 0);
    for (int j = 0; j < 3; ++j) sum += j;
    if (sum == 8) break;
  }
  values[0] = sum;
}
