// A Place is an lvalue: what a SPIR-V pointer points to. Each kind of storage is one subclass.
#pragma once

#include <memory>

#include "shader/spirv/scalar.hpp"
#include "shader/spirv/type.hpp"
#include "shader/stage_interface.hpp"

namespace swivel::shader::spirv {

// An address, with the bounds that accesses through it are checked against.
struct BoundedRange {
  ir::Pointer start;
  // Bytes from the pointer's base. If absent, accesses are not bounds-checked.
  ir::UInt size;
  ir::Bool valid = true;
  ir::Memory memory = ir::Memory::Mutable;
  // The address came from the shader, so it is garbage in inactive lanes.
  bool activeOnly = false;
  // The memory may not exist unless the code that reads it runs, so even invariant loads are not hoisted.
  bool noHoist = false;

  ir::Bool canAccess(uint64_t bytes) const;
  ir::Address address() const { return start.base + ir::convert<ir::ULong>(start.offset) + start.displacement; }
  // The offset with the displacement folded in.
  ir::UInt position() const { return start.offset + uint32_t(start.displacement); }
};

class Place;
using PlacePtr = std::shared_ptr<const Place>;

// Out of range, loads give zero and stores are dropped. An operation that the storage does not support throws
// ShaderError.
class Place {
 public:
  explicit Place(const Type& type) : type_(type) {}
  virtual ~Place() = default;

  const Type& type() const { return type_; }
  // For a struct the index is a constant.
  virtual PlacePtr child(ir::UInt index) const = 0;
  // The place `count` objects further on.
  virtual PlacePtr advanced(Scalar count, uint32_t stride) const;

  // The same bytes, as an object of another type.
  virtual PlacePtr reinterpreted(const Type& type) const;

  virtual Scalars load() const = 0;
  // For data that another workgroup may be writing.
  virtual Scalars loadCoherent() const { return load(); }
  virtual Scalars interpolate(const InputPosition&) const { return load(); }
  // Memory that other invocations can see is written only where `mayStore`.
  virtual void store(ScalarSpan value, ir::Bool mayStore) const;
  virtual BoundedRange range() const;
  virtual MatrixLayout matrixLayout() const { return {}; }
  // The pointer to it, as a value.
  virtual Scalars pointer() const;

 protected:
  Scalars loadChildren() const;

 private:
  const Type& type_;
};

}  // namespace swivel::shader::spirv
