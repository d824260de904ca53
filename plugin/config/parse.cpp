#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <set>
#include <sstream>
#include <stdexcept>

#include "config/load.h"
#include "config/text.h"

namespace sluice::config {
namespace {

constexpr std::size_t kLargestFile = 16 << 20;
constexpr std::size_t kMostNames = 1'000'000;  // Aliases let a small file stand for a huge one.

enum class Shape : std::uint8_t { kFlag, kList, kLists };
enum Place : std::uint8_t { kOnDeclaration = 1, kOnParameter = 2, kOnBoth = 3 };

struct MarkKey {
  const char* key;
  Mark mark;
  Shape shape;
  Place place;
};

constexpr MarkKey kMarkKeys[] = {
    {"readers", Mark::kReaders, Shape::kList, kOnBoth},
    {"writers", Mark::kWriters, Shape::kList, kOnBoth},
    {"conflicts", Mark::kConflicts, Shape::kList, kOnDeclaration},
    {"ordered_by", Mark::kOrderedBy, Shape::kList, kOnDeclaration},
    {"first_stage", Mark::kFirstStage, Shape::kList, kOnDeclaration},
    {"last_stage", Mark::kLastStage, Shape::kList, kOnDeclaration},
    {"stages", Mark::kStages, Shape::kLists, kOnDeclaration},
    {"throws", Mark::kThrows, Shape::kList, kOnDeclaration},
    {"snapshot", Mark::kSnapshot, Shape::kFlag, kOnDeclaration},
    {"owner", Mark::kOwner, Shape::kFlag, kOnBoth},
    {"loads", Mark::kLoads, Shape::kFlag, kOnDeclaration},
    {"stores", Mark::kStores, Shape::kFlag, kOnDeclaration},
    {"staged", Mark::kStaged, Shape::kFlag, kOnDeclaration},
    {"output", Mark::kOutput, Shape::kFlag, kOnDeclaration},
    {"transaction", Mark::kTransaction, Shape::kFlag, kOnBoth},
    {"deferred", Mark::kDeferred, Shape::kFlag, kOnParameter},
    {"once", Mark::kOnce, Shape::kFlag, kOnParameter},
    {"begin", Mark::kBegin, Shape::kFlag, kOnDeclaration},
    {"commit", Mark::kCommit, Shape::kFlag, kOnDeclaration},
    {"rollback", Mark::kRollback, Shape::kFlag, kOnDeclaration},
    {"commits_if_true", Mark::kCommitsIfTrue, Shape::kFlag, kOnParameter},
    {"commits_on_exit", Mark::kCommitsOnExit, Shape::kFlag, kOnDeclaration},
};

unsigned line_of(const YAML::Mark& mark) { return static_cast<unsigned>(std::max(mark.line, 0)) + 1; }
unsigned line_of(const YAML::Node& node) { return line_of(node.Mark()); }

bool is_identifier(std::string_view word) {
  const auto allowed = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c == '$' || c >= 0x80; };
  return !word.empty() && std::isdigit(static_cast<unsigned char>(word[0])) == 0 &&
         std::all_of(word.begin(), word.end(), allowed);
}

bool is_qualified_name(std::string_view name) {
  while (!starts_with(name, "operator")) {
    const auto end = name.find("::");
    if (end == std::string_view::npos) return is_identifier(name.substr(starts_with(name, "~") ? 1 : 0));
    if (!is_identifier(name.substr(0, end))) return false;
    name.remove_prefix(end + 2);
  }
  return true;
}

/// A value, with the line of its key: yaml-cpp gives an empty value the position of whatever follows.
struct Field {
  std::string key;
  YAML::Node value;
  unsigned line = 0;
};

using Fields = std::map<std::string, Field>;

class Parser {
 public:
  explicit Parser(const std::string& path) { configuration_.path = path; }

  Configuration parse(const std::string& text) {
    try {
      // yaml-cpp's LoadAll never ends on some malformed files, so look for a second document by hand.
      read_document(YAML::Load(text));
      refuse_second_document(text);
    } catch (const YAML::Exception& error) {
      fail(line_of(error.mark), "not valid YAML: " + error.msg);
    }
    return std::move(configuration_);
  }

 private:
  [[noreturn]] void fail(unsigned line, const std::string& cause) const {
    throw std::runtime_error(configuration_.path + ":" + std::to_string(line) + ": " + cause);
  }

  void refuse_second_document(const std::string& text) const {
    std::istringstream lines(text);
    bool started = false;
    unsigned separator = 0;
    unsigned number = 0;
    for (std::string line; std::getline(lines, line);) {
      ++number;
      if (starts_with(line, "---") || starts_with(line, "...")) {
        if (started) separator = number;
        line.erase(0, 3);
      }
      const std::string_view content = trim(line);
      if (content.empty() || content[0] == '#' || content[0] == '%') continue;
      if (separator != 0) fail(separator, "a second YAML document starts here; the file must hold only one");
      started = true;
    }
  }

  Fields fields_of(const YAML::Node& node, const char* what, const std::vector<std::string>& allowed) {
    if (!node.IsMap()) fail(line_of(node), std::string(what) + " must be a mapping, such as '" + allowed[0] + ": ...'");
    Fields fields;
    for (const auto& entry : node) {
      const std::string key = entry.first.IsScalar() ? entry.first.Scalar() : "";
      const unsigned line = line_of(entry.first);
      count_name(line);
      if (std::find(allowed.begin(), allowed.end(), key) == allowed.end()) {
        fail(line, "unknown key '" + key + "' in " + what + hint_for_key(key, allowed));
      }
      if (!fields.emplace(key, Field{key, entry.second, line}).second) fail(line, "'" + key + "' is given twice");
    }
    return fields;
  }

  static std::string hint_for_key(const std::string& key, const std::vector<std::string>& allowed) {
    std::string hint = did_you_mean(key, allowed);
    if (!hint.empty()) return hint;
    for (const std::string& name : allowed) hint += (hint.empty() ? "; the keys are " : ", ") + name;
    return hint;
  }

  const Field& required(const Fields& fields, const char* key, const YAML::Node& parent) const {
    const auto found = fields.find(key);
    if (found == fields.end()) fail(line_of(parent), std::string("this entry needs '") + key + "'");
    return found->second;
  }

  std::vector<Field> items_of(const Field& field) const {
    if (!field.value.IsNull() && !field.value.IsSequence()) fail(field.line, "'" + field.key + "' must be a list");
    std::vector<Field> items;
    for (const auto& item : field.value) items.push_back({field.key, item, item.IsNull() ? field.line : line_of(item)});
    return items;
  }

  std::vector<Field> items_of(const Fields& fields, const char* key) const {
    const auto found = fields.find(key);
    return found == fields.end() ? std::vector<Field>{} : items_of(found->second);
  }

  void count_name(unsigned line) {
    if (++names_ > kMostNames) fail(line, "more than " + std::to_string(kMostNames) + " keys and names");
  }

  std::string name_of(const Field& field) {
    count_name(field.line);
    if (!field.value.IsScalar()) fail(field.line, "'" + field.key + "' needs a name here");
    std::string_view name = trim(field.value.Scalar());
    if (starts_with(name, "::")) name.remove_prefix(2);
    if (!is_qualified_name(name)) {
      fail(field.line, "'" + std::string(name) + "' is not a C++ name; write one such as db::Table::get, without " +
                           "template arguments or parameters, and several as [A, B]");
    }
    return std::string(name);
  }

  bool flag_of(const Field& field) const {
    bool flag = false;
    if (!YAML::convert<bool>::decode(field.value, flag)) fail(field.line, "'" + field.key + "' must be true or false");
    return flag;
  }

  PrincipalList principals_of(const Field& field) {
    if (field.value.IsScalar()) return {{name_of(field), field.line}};
    PrincipalList list;
    for (const Field& item : items_of(field)) list.push_back({name_of(item), item.line});
    if (list.empty()) fail(field.line, "'" + field.key + "' needs at least one principal");
    return list;
  }

  std::vector<PrincipalList> stages_of(const Field& field) {
    std::vector<PrincipalList> stages;
    for (const Field& item : items_of(field)) stages.push_back(principals_of(item));
    if (stages.empty()) fail(field.line, "'stages' needs at least one stage");
    return stages;
  }

  static std::vector<std::string> keys_for(Place place, std::vector<std::string> keys) {
    for (const MarkKey& key : kMarkKeys) {
      if ((key.place & place) != 0) keys.emplace_back(key.key);
    }
    return keys;
  }

  std::vector<Annotation> annotations_of(const Fields& fields) {
    std::vector<Annotation> annotations;
    for (const MarkKey& key : kMarkKeys) {
      const auto found = fields.find(key.key);
      if (found == fields.end()) continue;
      if (key.shape == Shape::kList) annotations.push_back({key.mark, {principals_of(found->second)}});
      if (key.shape == Shape::kLists) annotations.push_back({key.mark, stages_of(found->second)});
      if (key.shape == Shape::kFlag && flag_of(found->second)) annotations.push_back({key.mark, {}});
    }
    return annotations;
  }

  Parameter read_parameter(const Field& item) {
    const Fields fields = fields_of(item.value, "a parameter", keys_for(kOnParameter, {"name", "index"}));
    if (fields.count("name") == fields.count("index")) fail(item.line, "a parameter needs either 'name' or 'index'");
    if (fields.size() == 1) fail(item.line, "nothing is said of this parameter");
    Parameter parameter{std::nullopt, "", annotations_of(fields), item.line};
    if (const auto index = fields.find("index"); index != fields.end()) {
      unsigned value = 0;
      if (!YAML::convert<unsigned>::decode(index->second.value, value)) {
        fail(index->second.line, "'index' must be a whole number, counted from 0");
      }
      parameter.index = value;
    } else {
      parameter.name = name_of(fields.at("name"));
    }
    return parameter;
  }

  void read_declaration(const Field& item) {
    const Fields fields =
        fields_of(item.value, "a declaration", keys_for(kOnDeclaration, {"name", "parameters", "optional"}));
    const Field& name = required(fields, "name", item.value);
    Declaration declaration{name_of(name), annotations_of(fields), {}, name.line};
    if (fields.size() == 1) fail(name.line, "nothing is said of '" + declaration.name + "'");
    refuse_repeat("declaration", declaration.name, name.line);
    if (fields.count("optional") != 0) declaration.optional = flag_of(fields.at("optional"));
    for (const Field& entry : items_of(fields, "parameters")) declaration.parameters.push_back(read_parameter(entry));
    configuration_.declarations.push_back(std::move(declaration));
  }

  void read_principal(const Field& item) {
    Principal principal;
    if (item.value.IsMap()) {
      const Fields fields = fields_of(item.value, "a principal", {"name", "acting_for"});
      principal.name = {name_of(required(fields, "name", item.value)), item.line};
      if (fields.count("acting_for") != 0) principal.acts_for = principals_of(fields.at("acting_for"));
    } else {
      principal.name = {name_of(item), item.line};
    }
    refuse_repeat("principal", principal.name.name, item.line);
    configuration_.principals.push_back(std::move(principal));
  }

  void read_stage_order(const Field& item) {
    const Fields fields = fields_of(item.value, "a stage order", {"name", "stages"});
    StageOrder order{name_of(required(fields, "name", item.value)), stages_of(required(fields, "stages", item.value)),
                     item.line};
    if (order.stages.size() < 2) fail(item.line, "a stage order needs at least two stages");
    refuse_repeat("stage order", order.name, item.line);
    configuration_.stage_orders.push_back(std::move(order));
  }

  void refuse_repeat(const std::string& kind, const std::string& name, unsigned line) {
    const auto [first, is_new] = first_lines_.emplace(kind + " '" + name + "'", line);
    if (!is_new) fail(line, first->first + " is already given on line " + std::to_string(first->second));
  }

  void read_document(const YAML::Node& root) {
    if (root.IsNull()) return;
    const Fields fields = fields_of(root, "the file", {"declarations", "principals", "stage_orders", "version"});
    if (const auto version = fields.find("version"); version != fields.end() && version->second.value.Scalar() != "1") {
      fail(version->second.line,
           "this Sluice reads version 1 of the format, not '" + version->second.value.Scalar() + "'");
    }
    for (const Field& item : items_of(fields, "principals")) read_principal(item);
    for (const Field& item : items_of(fields, "stage_orders")) read_stage_order(item);
    for (const Field& item : items_of(fields, "declarations")) read_declaration(item);
  }

  Configuration configuration_;
  std::map<std::string, unsigned> first_lines_;
  std::size_t names_ = 0;
};

/// yaml-cpp does not know that a lone carriage return ends a line.
std::string with_line_feeds(std::string text) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] != '\n') text[i] = '\n';
  }
  return text;
}

}  // namespace

Configuration parse(std::string_view bytes, const std::string& path) {
  if (bytes.size() > kLargestFile) throw std::runtime_error(path + ": larger than the limit of 16 MiB");
  return Parser(path).parse(with_line_feeds(decode_text(bytes, path)));
}

}  // namespace sluice::config
