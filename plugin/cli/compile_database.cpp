#include "cli/compile_database.h"

#include <cctype>
#include <filesystem>

#include "report/json.h"

namespace sluice::cli {
namespace {

std::string text_field(const report::Json& entry, const std::string& key) {
  const auto found = entry.find(key);
  if (found == entry.end()) throw std::runtime_error("'" + key + "' is missing");
  if (!found->is_string()) throw std::runtime_error("'" + key + "' is not a string");
  std::string text = found->get<std::string>();
  if (text.find('\0') != std::string::npos) throw std::runtime_error("'" + key + "' holds a NUL character");
  return text;
}

Arguments arguments_of(const report::Json& entry) {
  const auto list = entry.find("arguments");
  if (list == entry.end() && !entry.contains("command"))
    throw std::runtime_error("'command' or 'arguments' is missing");
  if (list == entry.end()) return split_command(text_field(entry, "command"));
  if (!list->is_array() || !std::all_of(list->begin(), list->end(), [](const auto& a) { return a.is_string(); })) {
    throw std::runtime_error("'arguments' is not a list of strings");
  }
  return list->get<Arguments>();
}

CompileCommand read_entry(const report::Json& entry, const std::filesystem::path& base) {
  if (!entry.is_object()) throw std::runtime_error("it is not an object");
  const std::filesystem::path directory = base / text_field(entry, "directory");
  const std::string file = text_field(entry, "file");
  if (file.empty()) throw std::runtime_error("'file' is empty");
  CompileCommand command{directory, directory / file, arguments_of(entry)};
  if (command.arguments.empty()) throw std::runtime_error("its command is empty");
  return command;
}

std::string json_string(std::string_view text) {
  std::string json = "\"";
  for (const char c : text) {
    if (static_cast<unsigned char>(c) < 0x20) {
      json += {'\\', 'u', '0', '0', "01"[c >> 4], "0123456789abcdef"[c & 0xF]};
    } else {
      if (c == '"' || c == '\\') json += '\\';
      json += c;
    }
  }
  return json + "\"";
}

}  // namespace

std::vector<CompileCommand> parse_compile_database(std::string_view bytes, const std::string& path) {
  const report::Json json = report::parse_json(bytes, path);
  if (!json.is_array()) throw std::runtime_error(path + ": not a compilation database: it must be a JSON array");
  if (json.empty()) throw std::runtime_error(path + ": the compilation database is empty, so nothing would be checked");
  const std::filesystem::path base = std::filesystem::path(path).parent_path();
  std::vector<CompileCommand> commands;
  for (const report::Json& entry : json) {
    try {
      commands.push_back(read_entry(entry, base));
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(path + ": entry " + std::to_string(commands.size() + 1) + ": " + error.what());
    }
  }
  return commands;
}

std::string print_compile_database(const CompileCommand& command) {
  std::string list;
  for (const std::string& argument : command.arguments) list += (list.empty() ? "" : ",") + json_string(argument);
  return "[{\"directory\":" + json_string(command.directory) + ",\"file\":" + json_string(command.file) +
         ",\"arguments\":[" + list + "]}]\n";
}

Arguments split_command(std::string_view command) {
  Arguments words;
  bool in_word = false;
  char quote = 0;
  for (std::size_t i = 0; i < command.size(); ++i) {
    const char c = command[i];
    const char next = i + 1 < command.size() ? command[i + 1] : '\0';
    if (quote != '\'' && c == '\\' && next == '\n') {
      ++i;
      continue;
    }
    if (quote == 0 && std::isspace(static_cast<unsigned char>(c)) != 0) {
      in_word = false;
      continue;
    }
    if (!in_word) words.emplace_back();
    in_word = true;
    const bool escapable = quote == 0 || (quote == '"' && config::contains("\"\\$`", std::string_view(&next, 1)));
    if (c == '\\' && next != '\0' && escapable) {
      words.back() += command[++i];
    } else if (quote == 0 ? c == '"' || c == '\'' : c == quote) {
      quote = quote == 0 ? c : '\0';
    } else {
      words.back() += c;
    }
  }
  if (quote != 0) throw std::runtime_error(std::string("a ") + quote + " in the command is never closed");
  return words;
}

}  // namespace sluice::cli
