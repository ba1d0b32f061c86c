#include "shader/spirv/images.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>

#include "shader/spirv/memory_place.hpp"
#include "texture/probe/probe.hpp"

namespace swivel::shader::spirv {
namespace {

const Type& imageTypeOf(const Type& type) { return type.kind == Type::Kind::SampledImage ? *type.element : type; }

bool isWide(const Type& texel) { return texel.kind == Type::Kind::Int && texel.bits == 64; }

uint32_t axisCount(const ImageType& image) {
  switch (image.dimension) {
    case spv::Dim1D:
    case spv::DimBuffer: return 1;
    case spv::Dim3D:
    case spv::DimCube: return 3;
    default: return 2;
  }
}

texture::Dimension dimensionOf(const ImageType& image) {
  switch (image.dimension) {
    case spv::Dim1D: return texture::Dimension::D1;
    case spv::Dim3D: return texture::Dimension::D3;
    case spv::DimCube: return texture::Dimension::Cube;
    case spv::DimBuffer: return texture::Dimension::Buffer;
    default: return texture::Dimension::D2;
  }
}

// Image operands may be 16 or 64 bits wide; ImageAccess takes 32.
Scalars arguments(const Operation& operation, size_t index) {
  return map(operation.signedNumbers(index), [](Scalar value) {
    if (value.width() == 32) return value;
    return value.isFloat() ? cast(ir::Op::FloatResize, ir::Type::F32, value) : resize(value, ir::Type::I32);
  });
}

template <typename V, size_t size>
void assign(std::array<V, size>& to, ScalarSpan from, size_t count = size) {
  for (size_t i = 0; i < std::min({size, count, from.size()}); ++i) to[i] = from[i].as<V>();
}

template <typename V, size_t size>
void assignCoordinates(std::array<V, size>& to, ScalarSpan from, const ImageType& image, bool withLayer) {
  const size_t count = std::min<size_t>(axisCount(image) + (withLayer && image.arrayed), size);
  if (from.size() < count) throw std::out_of_range("there are too few coordinates");
  assign(to, from, count);
}

// The optional operands, which follow a mask in the order of its bits.
class ImageOperands {
 public:
  ImageOperands(const Operation& operation, size_t maskIndex)
      : operation_(operation),
        first_(maskIndex + 1),
        mask_(maskIndex < operation.operandCount() ? operation.literal(maskIndex) : 0) {}

  bool has(uint32_t bits) const { return (mask_ & bits) != 0; }
  // Empty if absent. Only Grad has a second operand.
  Scalars get(uint32_t bit, size_t part = 0) const {
    if (!has(bit)) return {};
    constexpr uint32_t kWithOperands = (spv::ImageOperandsMakeTexelVisibleMask << 1) - 1;
    const uint32_t before = mask_ & (bit - 1) & kWithOperands;
    return arguments(operation_, first_ + std::popcount(before) + ((before & spv::ImageOperandsGradMask) != 0) + part);
  }
  template <typename V>
  V scalar(uint32_t bit) const {
    return has(bit) ? get(bit)[0].as<V>() : V();
  }
  Scalars offset() const {
    return get(has(spv::ImageOperandsOffsetMask) ? spv::ImageOperandsOffsetMask : spv::ImageOperandsConstOffsetMask);
  }

 private:
  const Operation& operation_;
  size_t first_;
  uint32_t mask_;
};

texture::SampleRequest requestOf(const Operation& operation, const ImageOperands& operands) {
  const ImageType& image = imageTypeOf(operation.operandType(0)).image;
  texture::SampleRequest request;
  assignCoordinates(request.coordinates, arguments(operation, 1), image, operation.op() != spv::OpImageQueryLod);
  request.lod = operands.scalar<ir::Float>(spv::ImageOperandsLodMask);
  request.bias = operands.scalar<ir::Float>(spv::ImageOperandsBiasMask);
  request.minLod = operands.scalar<ir::Float>(spv::ImageOperandsMinLodMask);
  assign(request.gradientX, operands.get(spv::ImageOperandsGradMask));
  assign(request.gradientY, operands.get(spv::ImageOperandsGradMask, 1));
  assign(request.offset, operands.offset());
  return request;
}

bool isSample(spv::Op op) { return op >= spv::OpImageSampleImplicitLod && op <= spv::OpImageSampleProjDrefExplicitLod; }
bool isGather(spv::Op op) { return op == spv::OpImageGather || op == spv::OpImageDrefGather; }
bool isProjective(spv::Op op) { return isSample(op) && op >= spv::OpImageSampleProjImplicitLod; }

texture::SampleRequest sampleRequestOf(const Operation& operation) {
  const spv::Op op = operation.op();
  const bool compares = op == spv::OpImageSampleDrefImplicitLod || op == spv::OpImageSampleDrefExplicitLod ||
                        op == spv::OpImageSampleProjDrefImplicitLod || op == spv::OpImageSampleProjDrefExplicitLod;
  texture::SampleRequest request = requestOf(operation, ImageOperands(operation, compares ? 3 : 2));
  if (compares) request.depthReference = arguments(operation, 2)[0].as<ir::Float>();
  if (isProjective(op)) {
    const uint32_t axes = axisCount(imageTypeOf(operation.operandType(0)).image);
    const auto divisor = arguments(operation, 1).at(axes).as<ir::Float>();
    for (uint32_t axis = 0; axis < axes; ++axis) request.coordinates[axis] = request.coordinates[axis] / divisor;
    if (compares) request.depthReference = request.depthReference / divisor;
  }
  return request;
}

texture::SampleRequest gatherRequestOf(const Operation& operation) {
  texture::SampleRequest request = requestOf(operation, ImageOperands(operation, 3));
  const bool compares = operation.op() == spv::OpImageDrefGather;
  request.gatherComponent = compares ? 0 : uint32_t(operation.operand(2)[0].bits().value_or(0) % 4);
  if (compares) request.depthReference = arguments(operation, 2)[0].as<ir::Float>();
  if (!request.lod.present()) request.lod = 0.0F;
  return request;
}

// The four offsets of a gather that has them.
Scalars gatherOffsetsOf(const Operation& operation) {
  const ImageOperands operands(operation, 3);
  return operands.get(operands.has(spv::ImageOperandsOffsetsMask) ? spv::ImageOperandsOffsetsMask
                                                                  : spv::ImageOperandsConstOffsetsMask);
}

texture::TexelAddress addressOf(const ImageType& image, ScalarSpan coordinates) {
  texture::TexelAddress address;
  assignCoordinates(address.coordinates, coordinates, image, true);
  return address;
}

texture::TexelAddress addressOf(const Operation& operation, const ImageOperands& operands) {
  texture::TexelAddress address = addressOf(operation.operandType(0).image, arguments(operation, 1));
  const Scalars offset = operands.offset();
  for (size_t axis = 0; axis < offset.size(); ++axis) {
    address.coordinates.at(axis) = address.coordinates.at(axis) + offset[axis].as<ir::Int>();
  }
  address.level = operands.scalar<ir::Int>(spv::ImageOperandsLodMask);
  address.sample = operands.scalar<ir::Int>(spv::ImageOperandsSampleMask);
  return address;
}

// As many of the 32-bit values as the result has components.
template <typename V, size_t size>
Scalars resultOf(const Operation& operation, const std::array<V, size>& values) {
  const Type& leaf = operation.type().component();
  Scalars result;
  for (size_t i = 0; i < operation.type().scalarCount; ++i) {
    const Scalar bits = toBits(values.at(i));
    if (leaf.kind == Type::Kind::Int) {
      result.push_back(resize(bits, carrierOf(leaf), leaf.isSigned));
    } else {
      const Scalar number = fromBits(bits, ir::Type::F32);
      result.push_back(leaf.bits == 64 ? cast(ir::Op::FloatResize, ir::Type::F64, number) : number);
    }
  }
  return operation.result(result);
}

// A 64-bit texel has one channel, which comes as two words.
Scalars wideResultOf(const Operation& operation, const texture::Texel& texel) {
  Scalars result{join(texel[0], texel[1], ir::Type::I64), ir::ULong(0), ir::ULong(0), ir::convert<ir::ULong>(texel[3])};
  result.resize(operation.type().scalarCount);
  return result;
}

// A texel's memory, for atomics.
class TexelPlace final : public Place {
 public:
  TexelPlace(const Type& type, const texture::ImageAccess& access, const texture::ImageRef& image,
             const texture::TexelAddress& address)
      : Place(type) {
    const auto [pointer, inRange] = access.pointerTo(image, address);
    memory_ = memoryPlace(type, {.start = pointer, .valid = inRange});
  }

  PlacePtr child(ir::UInt index) const override { return memory_->child(index); }
  Scalars load() const override { return memory_->load(); }
  Scalars loadCoherent() const override { return memory_->loadCoherent(); }
  void store(ScalarSpan value, ir::Bool mayStore) const override { memory_->store(value, mayStore); }
  BoundedRange range() const override { return memory_->range(); }

 private:
  PlacePtr memory_;
};

}  // namespace

texture::DescriptorRef Images::descriptorOf(ScalarSpan handle) const {
  const std::vector<texture::ImageBinding>& bindings = usage_.info.imageBindings;
  const uint64_t binding = handle[0].bits().value_or(bindings.size());
  return {binding < bindings.size() ? bindings[binding] : texture::ImageBinding{}, handle[1].as<ir::UInt>()};
}

texture::ImageRef Images::imageOf(const Type& type, ScalarSpan handle) const {
  return {.descriptor = descriptorOf(handle),
          .dimension = dimensionOf(type.image),
          .arrayed = type.image.arrayed || type.image.dimension == spv::DimSubpassData,
          .multisampled = type.image.multisampled,
          .wide = isWide(*type.element)};
}

texture::ImageRef Images::imageOf(const Operation& operation) const {
  return imageOf(imageTypeOf(operation.operandType(0)), operation.operand(0));
}

texture::DescriptorRef Images::samplerOf(const Operation& operation) const {
  return descriptorOf(ScalarSpan(operation.operand(0)).subspan(kHandleScalars));
}

Scalars Images::sample(const Operation& operation) const {
  const texture::SampleRequest request = sampleRequestOf(operation);
  return resultOf(operation, access_.sample(imageOf(operation), samplerOf(operation), request));
}

Scalars Images::gather(const Operation& operation) const {
  texture::SampleRequest request = gatherRequestOf(operation);
  const auto gatherOnce = [&] { return access_.sample(imageOf(operation), samplerOf(operation), request); };

  const Scalars offsets = gatherOffsetsOf(operation);
  if (offsets.empty()) return resultOf(operation, gatherOnce());
  // Each offset picks the texel (i0, j0), which a gather gives last.
  texture::Texel texels;
  for (size_t i = 0; i < texels.size(); ++i) {
    assign(request.offset, Scalars{offsets.at(2 * i), offsets.at(2 * i + 1)});
    texels[i] = gatherOnce().back();
  }
  return resultOf(operation, texels);
}

texture::TexelAddress Images::readAddressOf(const Operation& operation) const {
  texture::TexelAddress address = addressOf(operation, ImageOperands(operation, 2));
  if (operation.operandType(0).image.dimension == spv::DimSubpassData) {
    for (uint32_t axis = 0; axis < 2; ++axis) {
      const auto position = ir::as<ir::Float>(stage_.builtIn(spv::BuiltInFragCoord, axis));
      address.coordinates[axis] = address.coordinates[axis] + ir::convert<ir::Int>(position);
    }
    address.coordinates[2] =
        ir::as<ir::Int>(stage_.builtIn(spv::BuiltInViewIndex, 0) + stage_.builtIn(spv::BuiltInLayer, 0));
    // A multisampled subpass sees the one sample of a single-sampled image in all of its own.
    if (address.sample.present()) address.sample = min(address.sample, access_.sampleCount(imageOf(operation)) - 1);
  }
  return address;
}

Scalars Images::read(const Operation& operation) const {
  const ImageOperands operands(operation, 2);
  const texture::TexelAddress address = readAddressOf(operation);
  const auto sample = operands.scalar<ir::Int>(spv::ImageOperandsSampleMask);
  const bool coherent = usage_.hasCoherentImages ||
                        operands.has(spv::ImageOperandsMakeTexelVisibleMask | spv::ImageOperandsVolatileTexelMask);
  const ir::Memory memory = operation.op() == spv::OpImageFetch ? ir::Memory::Invariant
                            : coherent                          ? ir::Memory::Volatile
                                                                : ir::Memory::Mutable;
  const auto readDescriptor = [&] { return access_.read(imageOf(operation), address, memory); };
  const Scalars handle = operation.operand(0);
  for (const InputAttachment& input : usage_.info.inputAttachments) {
    if (handle[0].bits() != input.imageBinding) continue;
    return resultOf(operation, stage_.inputAttachment(input, handle[1].as<ir::UInt>(), sample, readDescriptor));
  }
  const texture::Texel texel = readDescriptor();
  return isWide(operation.type().component()) ? wideResultOf(operation, texel) : resultOf(operation, texel);
}

Scalars Images::queryLod(const Operation& operation) const {
  const texture::SampleRequest request = requestOf(operation, ImageOperands(operation, 2));
  return resultOf(operation, access_.queryLod(imageOf(operation), samplerOf(operation), request));
}

void Images::write(const Operation& operation, ir::Bool mayStore) const {
  texture::Texel texel{0U, 0U, 0U, 0U};
  const bool isSigned = operation.operandType(2).component().isSigned;
  assign(texel, map(operation.numbers(2, isSigned), [](Scalar value) { return wordOf(value, 0); }));
  if (isWide(operation.operandType(2).component())) texel[1] = wordOf(operation.operand(2)[0], 1);
  access_.write(imageOf(operation), addressOf(operation, ImageOperands(operation, 3)), texel, mayStore);
}

PlacePtr Images::texelPointer(const Operation& operation) const {
  const ImageUse use = useOf(operation);
  return std::make_shared<TexelPlace>(*operation.type().element, access_, use.image, use.address);
}

ImageUse Images::useOf(const Operation& operation) const {
  const spv::Op op = operation.op();
  const bool pointsToTexel = op == spv::OpImageTexelPointer;
  const Type& type = pointsToTexel ? operation.place(0)->type() : imageTypeOf(operation.operandType(0));
  const Scalars handle = pointsToTexel ? operation.place(0)->load() : operation.operand(0);
  ImageUse use{.image = imageOf(type, handle),
               .position = handle[0].bits().value_or(UINT32_MAX),
               .coordinateCount = axisCount(type.image) + type.image.arrayed + isProjective(op)};
  if (pointsToTexel) {
    use.address = addressOf(type.image, arguments(operation, 1));
    if (type.image.multisampled) use.address.sample = arguments(operation, 2)[0].as<ir::Int>();
  } else if (isSample(op) || isGather(op)) {
    use.sampler = samplerOf(operation);
    use.request = isSample(op) ? sampleRequestOf(operation) : gatherRequestOf(operation);
    if (isGather(op)) assign(use.request->offset, gatherOffsetsOf(operation), 2);
  } else {
    use.address =
        op == spv::OpImageWrite ? addressOf(operation, ImageOperands(operation, 3)) : readAddressOf(operation);
  }
  return use;
}

// Zero if every texel is resident.
ir::UInt Images::residencyCodeOf(const Operation& operation) const {
  ImageUse use = useOf(operation);
  use.image.findsHoles = true;
  if (!use.request) return access_.read(use.image, use.address, ir::Memory::Mutable)[0];
  const auto holes = [&] { return access_.sample(use.image, use.sampler, *use.request); };
  if (isSample(operation.op())) return holes()[0];
  const Scalars offsets = gatherOffsetsOf(operation);
  texture::Texel each = offsets.empty() ? holes() : texture::Texel();
  for (size_t i = 0; i < offsets.size() / 2; ++i) {
    assign(use.request->offset, ScalarSpan(offsets).subspan(2 * i, 2));
    each.at(i) = holes().back();
  }
  return each[0] | each[1] | each[2] | each[3];
}

Scalars Images::texelOf(const Operation& operation) const {
  const spv::Op op = operation.op();
  if (operation.type().kind != Type::Kind::Struct)
    return isSample(op) ? sample(operation) : isGather(op) ? gather(operation) : read(operation);
  // It was an OpImageSparse* instruction.
  Instruction plain = operation.instruction();
  plain.type = operation.type().child(1).id;
  const Scalars texel = texelOf({plain, operation.values()});
  ir::UInt code;
  texture::probe::withoutProbes([&] { code = residencyCodeOf(operation); });
  return concatenate({resize(code, carrierOf(operation.type().child(0)))}, texel);
}

std::optional<Scalars> Images::evaluate(const Operation& operation) const {
  if (isSample(operation.op()) || isGather(operation.op())) return texelOf(operation);
  switch (operation.op()) {
    case spv::OpImageFetch:
    case spv::OpImageRead: return texelOf(operation);
    case spv::OpImageSparseTexelsResident: {
      const Scalar code = operation.operand(0)[0];
      return Scalars{isEqual(code, code.withBits(0))};
    }
    case spv::OpImageQueryLod: return queryLod(operation);
    case spv::OpImageQuerySize: return resultOf(operation, access_.size(imageOf(operation), 0));
    case spv::OpImageQuerySizeLod:
      return resultOf(operation, access_.size(imageOf(operation), arguments(operation, 1)[0].as<ir::Int>()));
    case spv::OpImageQueryLevels: return resultOf(operation, std::array{access_.levelCount(imageOf(operation))});
    case spv::OpImageQuerySamples: return resultOf(operation, std::array{access_.sampleCount(imageOf(operation))});
    default: return {};
  }
}

}  // namespace swivel::shader::spirv
