#include "report/unit_report.h"

#include <xxhash.h>

#include <cstdint>
#include <stdexcept>
#include <type_traits>

#include "config/text.h"

namespace sluice::report {
namespace {

constexpr std::string_view kMagic = "sluice unit report 1\n";

/// The one list of each record's fields, for both directions.
template <class Archive, class Record>
void visit_fields(Archive& archive, Record& r) {
  using Type = std::remove_const_t<Record>;
  using namespace analysis;
  if constexpr (std::is_same_v<Type, SourceRange>) {
    archive(r.file, r.line, r.column, r.end_line, r.end_column);
  } else if constexpr (std::is_same_v<Type, Note>) {
    archive(r.range, r.message);
  } else if constexpr (std::is_same_v<Type, Edit>) {
    archive(r.range, r.text);
  } else if constexpr (std::is_same_v<Type, Finding>) {
    archive(r.check, r.range, r.message, r.function, r.flow, r.remedy, r.fix);
  } else if constexpr (std::is_same_v<Type, PlannedAccess>) {
    archive(r.name, r.writes, r.range);
  } else if constexpr (std::is_same_v<Type, Stage>) {
    archive(r.label, r.accesses);
  } else if constexpr (std::is_same_v<Type, StagePlan>) {
    archive(r.function, r.range, r.stages);
  } else if constexpr (std::is_same_v<Type, Downgrade>) {
    archive(r.endorses, r.label, r.reason, r.function, r.range);
  } else if constexpr (std::is_same_v<Type, Result>) {
    archive(r.findings, r.plans, r.downgrades);
  } else if constexpr (std::is_same_v<Type, Input>) {
    archive(r.path, r.spelling, r.digest, r.system, r.shown);
  } else {
    archive(r.checks, r.warnings_as_errors, r.inputs, r.include_directories, r.probed_headers, r.errors,
            r.configuration_path, r.matched_declarations, r.principals, r.result, r.program);
  }
}

class Encoder {
 public:
  template <class... Values>
  void operator()(const Values&... values) {
    (put(values), ...);
  }

  std::string take() { return std::move(bytes_); }

 private:
  void put(const std::string& text) {
    put(text.size());
    bytes_ += text;
  }

  template <class Item>
  void put(const std::vector<Item>& items) {
    put(items.size());
    for (const Item& item : items) put(item);
  }

  template <class Value>
  void put(const Value& value) {
    if constexpr (std::is_class_v<Value>) {
      visit_fields(*this, value);
    } else {
      auto number = static_cast<std::uint64_t>(value);
      for (; number >= 0x80; number >>= 7) bytes_ += static_cast<char>(number | 0x80);
      bytes_ += static_cast<char>(number);
    }
  }

  std::string bytes_{kMagic};
};

class Decoder {
 public:
  explicit Decoder(std::string_view bytes) : rest_(bytes) {}

  template <class... Values>
  void operator()(Values&... values) {
    (get(values), ...);
  }

  void expect_end() const { require(rest_.empty()); }

 private:
  static void require(bool condition) {
    if (!condition) throw std::runtime_error("the plugin's report is damaged");
  }

  std::uint64_t number_up_to(std::uint64_t most) {
    std::uint64_t number = 0;
    for (unsigned shift = 0;; shift += 7) {
      require(!rest_.empty() && shift < 64);
      const auto byte = static_cast<unsigned char>(rest_.front());
      rest_.remove_prefix(1);
      number |= static_cast<std::uint64_t>(byte & 0x7F) << shift;
      if (byte < 0x80) break;
    }
    require(number <= most);
    return number;
  }

  void get(bool& flag) { flag = number_up_to(1) != 0; }
  void get(unsigned& number) { number = static_cast<unsigned>(number_up_to(UINT32_MAX)); }
  void get(analysis::Check& check) {
    check = static_cast<analysis::Check>(number_up_to(analysis::kCheckNames.size() - 1));
  }

  void get(std::string& text) {
    const std::uint64_t size = number_up_to(UINT64_MAX);
    require(size <= rest_.size());
    text = rest_.substr(0, size);
    rest_.remove_prefix(size);
  }

  template <class Item>
  void get(std::vector<Item>& items) {
    for (std::uint64_t count = number_up_to(rest_.size()); count > 0; --count) get(items.emplace_back());
  }

  template <class Record>
  void get(Record& record) {
    visit_fields(*this, record);
  }

  std::string_view rest_;
};

}  // namespace

std::string encode(const UnitReport& report) {
  Encoder encoder;
  encoder(report);
  return encoder.take();
}

UnitReport decode(std::string_view bytes) {
  if (!config::starts_with(bytes, kMagic)) throw std::runtime_error("the plugin is from another version of Sluice");
  Decoder decoder(bytes.substr(kMagic.size()));
  UnitReport report;
  decoder(report);
  decoder.expect_end();
  return report;
}

std::string digest(std::string_view bytes) {
  const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
  std::string text;
  for (const std::uint64_t half : {hash.high64, hash.low64}) {
    for (int shift = 60; shift >= 0; shift -= 4) text += "0123456789abcdef"[(half >> shift) & 0xF];
  }
  return text;
}

}  // namespace sluice::report
