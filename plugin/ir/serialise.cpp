// The format is a header, then the fields in the order below: numbers as LEB128, strings and lists after their length.
#include "ir/serialise.h"

#include <stdexcept>
#include <type_traits>

#include "ir/validate.h"

namespace sluice::ir {
namespace {

constexpr std::string_view kMagic = "sluice-ir";
constexpr std::uint32_t kFormatVersion = 1;

// One description of each record serves both directions.
template <class Archive, class Record>
void transfer_fields(Archive& archive, Record& r) {
  using Type = std::remove_const_t<Record>;
  if constexpr (std::is_same_v<Type, Site>) {
    archive(r.file, r.line, r.column, r.end_line, r.end_column);
  } else if constexpr (std::is_same_v<Type, Label>) {
    archive(r.readers, r.writers, r.conflicts, r.ordered_by);
  } else if constexpr (std::is_same_v<Type, Symbol>) {
    archive(r.kind, r.traits, r.key, r.name, r.site, r.label, r.parent, r.related, r.lists);
  } else if constexpr (std::is_same_v<Type, Instruction>) {
    archive(r.op, r.flags, r.result, r.a, r.b, r.symbol, r.number, r.site, r.arguments);
  } else if constexpr (std::is_same_v<Type, Block>) {
    archive(r.instructions, r.successors);
  } else if constexpr (std::is_same_v<Type, Contract>) {
    archive(r.function, r.body_seen_by, r.throws, r.insertion, r.parameter_insertions, r.bounds, r.prologue);
  } else if constexpr (std::is_same_v<Type, UnorderedOperands>) {
    archive(r.boundaries);
  } else if constexpr (std::is_same_v<Type, Function>) {
    archive(r.symbol, r.qualified_name, r.site, r.parameter_count, r.register_count, r.variables, r.blocks, r.unordered,
            r.contracts);
  } else if constexpr (std::is_same_v<Type, Defect>) {
    archive(r.site, r.message, r.remedy);
  } else {
    archive(r.files, r.sites, r.symbols, r.functions, r.defects);
  }
}

class Writer {
 public:
  template <class... Fields>
  void operator()(const Fields&... fields) {
    (write(fields), ...);
  }

  std::string bytes{kMagic};

 private:
  void write(std::uint32_t number) {
    for (; number >= 0x80; number >>= 7) bytes.push_back(static_cast<char>(number | 0x80));
    bytes.push_back(static_cast<char>(number));
  }

  void write(const std::string& text) {
    write(static_cast<std::uint32_t>(text.size()));
    bytes += text;
  }

  template <class Item>
  void write(const std::vector<Item>& items) {
    write(static_cast<std::uint32_t>(items.size()));
    for (const Item& item : items) write(item);
  }

  template <class Other>
  void write(const Other& other) {
    if constexpr (std::is_enum_v<Other>) {
      write(static_cast<std::uint32_t>(other));
    } else {
      transfer_fields(*this, other);
    }
  }
};

class Reader {
 public:
  explicit Reader(std::string_view bytes) : rest_(bytes) {}

  template <class... Fields>
  void operator()(Fields&... fields) {
    (read(fields), ...);
  }

  bool at_end() const { return rest_.empty(); }

 private:
  void read(std::uint32_t& number) {
    number = 0;
    for (unsigned shift = 0; shift < 32; shift += 7) {
      if (rest_.empty()) throw std::runtime_error("the program is cut short");
      const auto byte = static_cast<unsigned char>(rest_.front());
      rest_.remove_prefix(1);
      number |= (byte & 0x7FU) << shift;
      if (byte < 0x80) return;
    }
    throw std::runtime_error("the program holds an overlong number");
  }

  std::uint32_t read_length() {
    std::uint32_t length = 0;
    read(length);
    if (length > rest_.size()) throw std::runtime_error("the program is cut short");
    return length;
  }

  void read(std::string& text) {
    const std::uint32_t length = read_length();
    text = rest_.substr(0, length);
    rest_.remove_prefix(length);
  }

  template <class Item>
  void read(std::vector<Item>& items) {
    items.clear();
    for (std::uint32_t left = read_length(); left > 0; --left) read(items.emplace_back());
  }

  template <class Other>
  void read(Other& other) {
    if constexpr (std::is_enum_v<Other>) {
      std::uint32_t number = 0;
      read(number);
      other = static_cast<Other>(number);
    } else {
      transfer_fields(*this, other);
    }
  }

  std::string_view rest_;
};

}  // namespace

std::string serialise(const Program& program) {
  Writer writer;
  writer(kFormatVersion, program);
  return std::move(writer.bytes);
}

Program deserialise(std::string_view bytes) {
  if (bytes.substr(0, kMagic.size()) != kMagic) throw std::runtime_error("not a serialised Sluice program");
  Reader reader(bytes.substr(kMagic.size()));
  std::uint32_t version = 0;
  reader(version);
  if (version != kFormatVersion) {
    throw std::runtime_error("the program has format version " + std::to_string(version) + ", and this release reads " +
                             std::to_string(kFormatVersion));
  }
  Program program;
  reader(program);
  if (!reader.at_end()) throw std::runtime_error("the program is followed by stray bytes");
  validate(program);
  return program;
}

}  // namespace sluice::ir
