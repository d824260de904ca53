// JSON in and out. A heavy header: include it from source files only.
#pragma once

#include <nlohmann/json.hpp>
#include <stdexcept>
#include <string>
#include <string_view>

#include "config/text.h"

namespace sluice::report {

using Json = nlohmann::json;

/// Copying and printing JSON recurse, so the depth needs a limit.
inline bool nests_deeper_than(std::string_view text, int limit) {
  int depth = 0;
  bool quoted = false;
  for (std::size_t i = 0; i < text.size() && depth <= limit; ++i) {
    if (text[i] == '"') quoted = !quoted;
    if (quoted && text[i] == '\\') ++i;
    if (quoted) continue;
    if (text[i] == '[' || text[i] == '{') ++depth;
    if (text[i] == ']' || text[i] == '}') --depth;
  }
  return depth > limit;
}

/// Throws std::runtime_error with the path and the cause.
inline Json parse_json(std::string_view bytes, const std::string& path) {
  const std::string text = config::decode_text(bytes, path);
  if (config::trim(text).empty()) throw std::runtime_error(path + ": the file is empty");
  if (nests_deeper_than(text, 100)) throw std::runtime_error(path + ": not valid JSON: nested more than 100 deep");
  try {
    return Json::parse(text);
  } catch (const Json::exception& error) {
    const std::string cause = error.what();  // It starts with the exception's id in brackets.
    throw std::runtime_error(path + ": not valid JSON: " + cause.substr(cause.find("] ") + 2, 300));
  }
}

inline std::string print_json(const Json& json, int indent = -1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace sluice::report
