// SPIR-V types. A value of any type is held as a flat list of scalars.
#pragma once

#include "base/function_ref.hpp"
#include "ir/program.hpp"
#include "shader/spirv/instruction.hpp"

namespace swivel::shader::spirv {

struct Type;

// How the matrices in a struct member lie in memory. Without a stride they are packed.
struct MatrixLayout {
  uint32_t stride = 0;
  bool rowMajor = false;
};

struct Member {
  const Type* type = nullptr;
  uint32_t firstScalar = 0;
  uint32_t byteOffset = 0;
  MatrixLayout matrix;
  // Decorated Volatile or Coherent.
  bool coherent = false;
  // Decorated NonWritable and Restrict.
  bool immutable = false;
};

struct ImageType {
  spv::Dim dimension = spv::Dim2D;
  bool arrayed = false;
  bool multisampled = false;
};

// An image or a sampler is a constant that names its binding, then an array index.
inline constexpr uint32_t kHandleScalars = 2;

struct Type {
  enum class Kind : uint8_t {
    Void,
    Bool,
    Int,
    Float,
    Vector,
    Matrix,
    Array,
    Struct,
    Pointer,
    Image,
    Sampler,
    SampledImage
  };

  Kind kind = Kind::Void;
  Id id = 0;
  // For Int and Float.
  uint32_t bits = 0;
  bool isSigned = false;
  // The component, column, array element, pointee, texel component or sampled image.
  const Type* element = nullptr;
  // Zero for a run-time array.
  uint32_t length = 0;
  // The bytes between array elements, or between the objects that a pointer steps over.
  uint32_t stride = 0;
  std::vector<Member> members;
  bool isBlock = false;
  spv::StorageClass storage = spv::StorageClassMax;
  ImageType image;
  // Nonzero for a cooperative matrix, which is a Vector of the elements that one invocation holds.
  uint32_t rows = 0;
  uint32_t columns = 0;

  // These three saturate. The parts are the value itself and everything inside it.
  uint32_t scalarCount = 0;
  uint32_t partCount = 1;
  uint32_t bytes = 0;
  uint32_t alignment = 1;

  bool isSequence() const { return kind == Kind::Vector || kind == Kind::Matrix || kind == Kind::Array; }
  bool isComposite() const { return isSequence() || kind == Kind::Struct; }
  bool isNumber() const { return kind == Kind::Int || kind == Kind::Float; }
  bool isHalf() const { return kind == Kind::Float && bits == 16; }
  bool isCooperativeMatrix() const { return rows != 0; }
  bool isPhysicalPointer() const { return kind == Kind::Pointer && storage == spv::StorageClassPhysicalStorageBuffer; }
  bool isUntypedPointer() const { return kind == Kind::Pointer && element != nullptr && element->kind == Kind::Void; }
  bool pointsToDescriptors() const {
    return storage == spv::StorageClassStorageBuffer && element != nullptr && element->kind == Kind::Array &&
           element->component().isBlock;
  }
  // The innermost element type of vectors, matrices and arrays.
  const Type& component() const { return isSequence() ? element->component() : *this; }

  uint32_t childCount() const { return kind == Kind::Struct ? uint32_t(members.size()) : length; }
  const Type& child(uint32_t index) const { return kind == Kind::Struct ? *members.at(index).type : *element; }
  uint32_t firstScalarOf(uint32_t index) const {
    return kind == Kind::Struct ? members.at(index).firstScalar : index * element->scalarCount;
  }

  // Computes the sizes, and packs tightly whatever has no explicit layout.
  void measure(bool hasExplicitOffsets);
};

// In memory, for a vector, matrix or array: the bytes from one child to the next.
uint32_t strideOf(const Type& type, MatrixLayout matrix);
// The bytes from an object's start to the end of its last scalar.
uint64_t extentOf(const Type& type, MatrixLayout matrix);

// The carrier is the lane IR type that holds a boolean, a number or a physical pointer. Narrow integers and halves are
// zero-extended bits in an I32.
ir::Type carrierOf(const Type& leaf);
// The same for each scalar of a value. Void stands for a scalar that is known when the shader is built.
std::vector<ir::Type> carriersOf(const Type& type);

// Visits the parts that are not composites, in order.
void forEachLeaf(const Type& type, FunctionRef<void(const Type&)> visit);

}  // namespace swivel::shader::spirv
