layout(local_size_x = 16) in;
layout(binding = 0) buffer Data { uint u; vec2 f; double d; };
void main() {
  const uvec4 ballot = subgroupBallot(subgroupAny(f.x > 0) && subgroupAllEqual(f)) & gl_SubgroupLtMask;
  if (subgroupElect() || subgroupInverseBallot(ballot)) u = subgroupBallotFindMSB(ballot);
  u += subgroupBallotExclusiveBitCount(ballot) + uint(subgroupXor(subgroupBallotBitExtract(ballot, u)));
  f = subgroupInclusiveMin(f) + subgroupClusteredAdd(f, 4) + subgroupShuffleUp(f, u) + subgroupQuadSwapVertical(f);
  d = subgroupBroadcast(d, 2) + subgroupBroadcastFirst(d) + subgroupShuffleXor(d, 1) + subgroupMul(u);
}
