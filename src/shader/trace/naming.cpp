#include "shader/trace/naming.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "shader/trace/values.hpp"

namespace swivel::shader::tracing {
namespace {

namespace probe = texture::probe;
using spirv::Id;
using spirv::Type;

// Names may nest without end, as in a[a[a[i]]].
constexpr size_t kMaxSpelling = 80;

const char* nameOfStorage(spv::StorageClass storage) {
  switch (storage) {
    case spv::StorageClassInput: return "input";
    case spv::StorageClassOutput: return "output";
    case spv::StorageClassUniform:
    case spv::StorageClassStorageBuffer: return "buffer";
    case spv::StorageClassPushConstant: return "push_constants";
    case spv::StorageClassPhysicalStorageBuffer: return "device_address";
    case spv::StorageClassWorkgroup: return "workgroup";
    case spv::StorageClassTaskPayloadWorkgroupEXT: return "task_payload";
    case spv::StorageClassRayPayloadKHR: return "ray_payload";
    case spv::StorageClassCallableDataKHR: return "callable_data";
    case spv::StorageClassShaderRecordBufferKHR: return "shader_record";
    case spv::StorageClassImage: return "image";
    default: return "local";
  }
}

bool hasByteOffsets(spv::StorageClass storage) {
  return storage == spv::StorageClassUniform || storage == spv::StorageClassStorageBuffer ||
         storage == spv::StorageClassPushConstant;
}

std::string nameOfBuiltInMember(std::optional<uint32_t> builtIn) {
  switch (builtIn.value_or(spv::BuiltInMax)) {
    case spv::BuiltInPosition: return "gl_Position";
    case spv::BuiltInPointSize: return "gl_PointSize";
    case spv::BuiltInClipDistance: return "gl_ClipDistance";
    case spv::BuiltInCullDistance: return "gl_CullDistance";
    default: return "";
  }
}

}  // namespace

void Naming::Path::append(const std::string& text) {
  spelling += text;
  pattern += text;
}

Naming::Path Naming::pathOf(Id id) const {
  if (const auto found = paths_.find(id); found != paths_.end()) return found->second;
  const std::string name = listing_.nameOf(id);
  return {spirv::isVariable(module_.definition(id).op) ? id : 0, name, name};
}

void Naming::note(const spirv::Operation& operation) {
  const spirv::Instruction& instruction = operation.instruction();
  if (const auto chain = spirv::accessChainOf(instruction.op)) {
    paths_[instruction.result] = follow(operation, *chain);
    return;
  }
  const bool isAlias = instruction.op == spv::OpSampledImage || instruction.op == spv::OpImage ||
                       instruction.op == spv::OpImageTexelPointer ||
                       (instruction.op == spv::OpCopyObject && !isShown(operation.type()));
  const bool isLoad = instruction.op == spv::OpLoad && listing_.names().of(instruction.result).empty();
  if (!isAlias && !isLoad) return;
  Path path = pathOf(instruction[0]);
  // What is loaded may be a pointer, which leads out of the variable.
  if (isLoad && operation.type().kind == Type::Kind::Pointer) path.variable = 0;
  if (path.spelling.size() <= kMaxSpelling) paths_[instruction.result] = std::move(path);
}

void Naming::noteArgument(Id parameter, Id argument) {
  if (isShown(module_.typeOf(parameter))) return;
  Path path = pathOf(argument);
  const std::string name = listing_.names().of(parameter);
  paths_[parameter] = name.empty() ? std::move(path) : Path{path.variable, name, name};
}

Naming::Path Naming::follow(const spirv::Operation& operation, spirv::AccessChain chain) const {
  const Id base = operation.literal(chain.base());
  Path path = pathOf(base);
  const Type* type = chain.isUntyped ? &module_.type(operation.literal(0)) : module_.typeOf(base).element;
  if (chain.hasElement) addIndex(path, operation, chain.base() + 1, false);
  for (size_t next = chain.firstIndex(); next < operation.operandCount() && type->isComposite(); ++next) {
    const bool isStruct = type->kind == Type::Kind::Struct;
    const uint32_t member = isStruct ? operation.constant(next) : 0;
    if (isStruct) addMember(path, *type, member, base == path.variable && next == chain.base() + 1);
    if (!isStruct) addIndex(path, operation, next, type->kind == Type::Kind::Vector);
    type = &type->child(member);
  }
  return path;
}

// Unnamed members go by SPIRV-Cross's names, as in a dump's GLSL.
void Naming::addMember(Path& path, const Type& type, uint32_t member, bool isOutermost) const {
  std::string name = listing_.names().of(type.id, member);
  if (name.empty()) name = nameOfBuiltInMember(module_.decorations().find(type.id, spv::DecorationBuiltIn, member));
  const bool hasInstanceName = !listing_.names().of(path.variable).empty();
  if (isOutermost && !hasInstanceName && !name.empty()) {
    path.spelling = path.pattern = name;
    return;
  }
  // Compilers of other languages wrap a buffer's one variable in a block.
  if (isOutermost && hasInstanceName && name.empty() && type.childCount() == 1) return;
  path.append(name.empty() ? fmt::format("._m{}", member) : "." + name);
}

void Naming::addIndex(Path& path, const spirv::Operation& operation, size_t operand, bool isComponent) const {
  const Id index = operation.literal(operand);
  if (module_.findConstant(index) != nullptr) {
    const uint32_t known = operation.constant(operand);
    return path.append(isComponent && known < 4 ? std::string{'.', "xyzw"[known]} : "[" + spell(index) + "]");
  }
  path.spelling += "[" + spell(index) + "]";
  path.pattern += {'[', texture::Observation::kPlaceholder, ']'};
  path.indices.push_back(operation.index(operand));
}

std::string Naming::spell(Id id) const {
  const std::string constant = spellConstant(module_, id);
  return constant.empty() ? pathOf(id).spelling : constant;
}

std::string Naming::spellOperands(const spirv::Instruction& instruction, size_t first) const {
  const std::span<const std::string> operands = listing_.operandsOf(module_.siteOf(instruction));
  std::string text;
  for (size_t index = first; index < std::min(operands.size(), instruction.size()); ++index) {
    if (index != first) text += ", ";
    text += operands[index].starts_with('%') ? spell(instruction[index]) : operands[index];
  }
  return text;
}

probe::Fields Naming::describePlace(const spirv::Operation& access, const Type& accessed) const {
  const Path path = pathOf(access.literal(0));
  const spv::StorageClass storage = access.operandType(0).storage;
  probe::Fields fields{probe::Field::pattern("name", path.pattern, path.indices), {"storage", nameOfStorage(storage)}};
  for (const auto& [name, decoration] : {std::pair{"set", spv::DecorationDescriptorSet},
                                         {"binding", spv::DecorationBinding},
                                         {"location", spv::DecorationLocation}}) {
    if (const auto number = module_.decorations().find(path.variable, decoration))
      fields.emplace_back(name, ir::UInt(*number));
  }
  if (!hasByteOffsets(storage)) return fields;
  const spirv::PlacePtr place = access.place(0, accessed);
  const spirv::BoundedRange range = place->range();
  fields.emplace_back("offset", range.position());
  fields.emplace_back("in_range", range.canAccess(extentOf(place->type(), place->matrixLayout())));
  return fields;
}

}  // namespace swivel::shader::tracing
