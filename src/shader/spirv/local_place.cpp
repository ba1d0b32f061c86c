#include "shader/spirv/local_place.hpp"

#include "shader/spirv/memory_place.hpp"
#include "shader/spirv/operation.hpp"

namespace swivel::shader::spirv {
namespace {

using Rows = FrameVariable::Rows;

class CellPlace final : public Place {
 public:
  struct Candidate {
    uint32_t first;
    ir::Bool chosen;
  };
  CellPlace(const Type& type, std::shared_ptr<Cells> cells, std::vector<Candidate> candidates)
      : Place(type), cells_(std::move(cells)), candidates_(std::move(candidates)) {}

  PlacePtr child(ir::UInt index) const override {
    const auto known = Scalar(index).bits();
    const auto first = uint32_t(known.value_or(0));
    const uint32_t end = known && first < type().childCount() ? first + 1 : type().childCount();
    std::vector<Candidate> inner;
    for (const Candidate& outer : candidates_) {
      for (uint32_t i = first; i < end; ++i) {
        inner.push_back({outer.first + type().firstScalarOf(i), known ? outer.chosen : outer.chosen & (index == i)});
      }
    }
    return std::make_shared<CellPlace>(type().child(first), cells_, std::move(inner));
  }

  Scalars load() const override { return read(nullptr); }
  Scalars interpolate(const InputPosition& position) const override { return read(&position); }

  void store(ScalarSpan value, ir::Bool) const override {
    for (const auto& [first, chosen] : candidates_) {
      for (uint32_t i = 0; i < value.size(); ++i) cells_->write(first + i, value[i], chosen);
    }
  }

 private:
  bool isCertain() const { return candidates_.size() == 1 && Scalar(candidates_[0].chosen).bits() == 1U; }

  Scalars read(const InputPosition* position) const {
    Scalars value = isCertain() ? Scalars(type().scalarCount) : zerosOf(type());
    for (const auto& [first, chosen] : candidates_) {
      for (uint32_t i = 0; i < value.size(); ++i) {
        const Scalar cell = cells_->read(first + i, position);
        value[i] = value[i].present() ? select(chosen, cell, value[i]) : cell;
      }
    }
    return value;
  }

  std::shared_ptr<Cells> cells_;
  std::vector<Candidate> candidates_;
};

void storeRows(const Rows& rows, ScalarSpan value, ir::Bool guard) {
  for (size_t i = 0; i < value.size(); ++i)
    storeScalar(rows.first + i * rows.pitch(), value[i], value[i].width() / 8, guard);
}

class FramePlace final : public Place {
 public:
  FramePlace(const Type& type, const Rows& rows, ir::Bool valid) : Place(type), rows_(rows), valid_(valid) {}

  PlacePtr child(ir::UInt index) const override {
    const auto known = Scalar(index).bits();
    Rows inner = rows_;
    if (known) {
      inner.first.displacement += uint64_t{type().firstScalarOf(uint32_t(*known))} * rows_.pitch();
    } else {
      inner.first = inner.first + index * (type().element->scalarCount * rows_.pitch());
    }
    return std::make_shared<FramePlace>(type().child(uint32_t(known.value_or(0))), inner,
                                        valid_ & (index < type().childCount()));
  }

  Scalars load() const override {
    Scalars value;
    for (const ir::Type carrier : carriersOf(type())) {
      value.push_back(loadScalar(rows_.first + value.size() * rows_.pitch(), carrier, 4, ir::Memory::Mutable, valid_));
    }
    return value;
  }

  void store(ScalarSpan value, ir::Bool) const override {
    if (!rows_.isTable) storeRows(rows_, value, valid_);
  }

 private:
  Rows rows_;
  ir::Bool valid_;
};

Rows allocateRows(const Type& type, bool isTable) {
  Rows rows{.cellBytes = type.alignment == 8 ? 8U : 4U, .isTable = isTable};
  rows.first = {ir::allocate(type.scalarCount * rows.pitch()), isTable ? 0U : ir::laneIndex() * rows.cellBytes};
  return rows;
}

}  // namespace

Registers::Registers(const Type& type) {
  for (const ir::Type carrier : carriersOf(type)) {
    registers_.push_back(carrier == ir::Type::Void ? Register{carrier, 0, ir::UInt(0U)}
                                                   : Register{carrier, ir::Builder::current().addVariable(carrier)});
  }
}

Scalar Registers::read(uint32_t index, const InputPosition*) const {
  const Register& cell = registers_.at(index);
  if (cell.carrier == ir::Type::Void) return cell.known;
  return Scalar(ir::Builder::current().emit(ir::Op::Read, cell.carrier, {}, cell.variable));
}

void Registers::write(uint32_t index, Scalar value, ir::Bool where) {
  if (Scalar(where).bits() != 1U) value = select(where, value, read(index));
  Register& cell = registers_.at(index);
  if (cell.carrier == ir::Type::Void) {
    cell.known = value;
  } else {
    ir::Builder::current().emit(ir::Op::Write, ir::Type::Void, {value.id()}, cell.variable);
  }
}

Scalars Registers::readAll() const {
  Scalars value(registers_.size());
  for (uint32_t i = 0; i < value.size(); ++i) value[i] = read(i);
  return value;
}

void Registers::writeAll(ScalarSpan value) {
  for (uint32_t i = 0; i < value.size(); ++i) write(i, value[i], true);
}

PlacePtr cellPlace(const Type& type, std::shared_ptr<Cells> cells) {
  return std::make_shared<CellPlace>(type, std::move(cells), std::vector<CellPlace::Candidate>{{0, true}});
}

FrameVariable::FrameVariable(const Type& type) : type_(type), rows_(allocateRows(type, false)) {}

FrameVariable::FrameVariable(const Type& type, ScalarSpan constant) : type_(type), rows_(allocateRows(type, true)) {
  storeRows(rows_, constant, true);
}

PlacePtr FrameVariable::place() const { return std::make_shared<FramePlace>(type_, rows_, true); }

// Inactive lanes are initialised too, since a derivative may read them. That is safe, since none is inside the
// function.
void FrameVariable::reset(ScalarSpan value) const {
  const auto start = [](ir::Pointer row, Scalar first) {
    const Scalar bits = toBits(first);
    bits.width() == 64 ? ir::storeAllLanes(row, bits.as<ir::ULong>()) : ir::storeAllLanes(row, bits.as<ir::UInt>());
  };
  for (size_t i = 0; i < value.size(); ++i) start(rows_.first + i * rows_.pitch(), value[i]);
  if (!value.empty()) return;
  const Scalar zero = Scalar::constant(rows_.cellBytes == 8 ? ir::Type::I64 : ir::Type::I32, 0);
  ir::repeat(type_.scalarCount, [&](ir::UInt row) { start(rows_.first + row * rows_.pitch(), zero); });
}

}  // namespace swivel::shader::spirv
