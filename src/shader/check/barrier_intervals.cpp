#include "shader/check/barrier_intervals.hpp"

#include "shader/cooperative/instructions.hpp"

namespace swivel::shader::checking {

using spirv::Id;
using spirv::Instruction;

BarrierIntervals::BarrierIntervals(const spirv::Module& module, const spirv::Usage& usage) {
  for (const auto& [id, structured] : usage.functions) {
    for (const Id label : module.function(id).blocks) intervalAt(label);
  }
  for (const auto& [id, structured] : usage.functions) {
    for (const Id label : module.function(id).blocks) addBlock(module, module.function(id), label);
  }
}

void BarrierIntervals::addBlock(const spirv::Module& module, const spirv::Function& function, Id label) {
  const spirv::Block& block = module.block(label);
  uint32_t current = intervalAt(label);
  for (const Instruction& each : block.body) {
    intervals_[&each] = current;
    if (each.op == spv::OpControlBarrier && module.constant(each[0]) <= spv::ScopeWorkgroup) current = addInterval();
    const Id callee = each.op == spv::OpFunctionCall ? each[0] : cooperative::callbackOf(each);
    if (callee == 0) continue;
    join(current, intervalAt(module.function(callee).blocks.at(0)));
    current = intervalAt(callee);
  }
  if (block.terminator.op == spv::OpReturn || block.terminator.op == spv::OpReturnValue)
    return join(current, intervalAt(function.id));
  // A literal that happens to equal a label only makes an interval larger.
  for (const Id operand : block.terminator.operands) {
    if (points_.contains(operand)) join(current, intervalAt(operand));
  }
}

uint32_t BarrierIntervals::addInterval() { return parents_.emplace_back(uint32_t(parents_.size())); }

uint32_t BarrierIntervals::intervalAt(Id point) {
  const auto [entry, isNew] = points_.try_emplace(point);
  if (isNew) entry->second = addInterval();
  return entry->second;
}

uint32_t BarrierIntervals::rootOf(uint32_t interval) {
  while (parents_[interval] != interval) interval = parents_[interval] = parents_[parents_[interval]];
  return interval;
}

}  // namespace swivel::shader::checking
