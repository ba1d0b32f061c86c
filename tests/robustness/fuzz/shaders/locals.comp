layout(local_size_x_id = 1) in;
layout(constant_id = 1) const int count = 2;
const ivec2 pair = ivec2(count * 7, count > 2 ? -count : count / 2).yx;
struct Item { bool flag; double number; vec2 list[2]; };
layout(binding = 0) buffer Data { int index; float result; };
Item items[4];
void main() {
  float large[pair.y];
  const int table[17] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 1, 2, 3, 4, 5, 6, 7, 8};
  Item one = Item(index > 0, 1, vec2[2](vec2(1), vec2(pair)));
  one.list[index][gl_LocalInvocationIndex] = table[index];
  items[index] = one;
  large[gl_LocalInvocationIndex] = items[1].list[index].y;
  result = large[index] + float(items[index].flag);
}
