// The part of instruction selection for vectors that AVX2 and AVX-512 have in common.
#pragma once

#include "jit/x86/value_map.hpp"

namespace swivel::jit::x86 {

// Writes one part of a lanewise result. Gives no register if the levels have no common code for the operation. With
// AVX2, an integer Mul, Min, Max or ShiftRightS must have 32 bits.
Reg selectCommonArithmetic(ValueMap& values, const ir::Instruction& in, size_t part);

// The line for one part of a comparison, with an opcode that takes a predicate.
Line comparisonLine(ValueMap& values, const ir::Instruction& in, size_t part, const Opcode& opcode);

// Word i takes the word of `vector` that nibble i of the pattern names, modulo the number of words.
Reg permuteWords(ValueMap& values, Reg vector, uint64_t pattern);

}  // namespace swivel::jit::x86
