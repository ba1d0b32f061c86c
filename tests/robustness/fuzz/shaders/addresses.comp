layout(buffer_reference) buffer Node;
layout(buffer_reference) buffer Node { Node next; vec2 values[]; };
layout(push_constant) uniform Pushed { Node first; uint64_t address; };
void main() {
  Node node = address > 0 ? first.next : Node(address);
  node.next.values[uint(uint64_t(node))] = first.values[1];
}
