#include "postgres/conninfo.h"

#include <libpq-fe.h>
#include <sluice/errors.h>

#include <memory>
#include <string_view>

namespace sluice::postgres {
namespace {

bool contains(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

// An unescaped '@' or '/' in a URI's password pushes its pieces into options that libpq quotes in its errors.
bool has_spilt_uri_password(std::string_view text) {
  if (text.rfind("postgresql://", 0) != 0 && text.rfind("postgres://", 0) != 0) return false;
  text.remove_prefix(text.find("//") + 2);
  const std::size_t end_of_user = text.find_first_of("@/");
  if (end_of_user == std::string_view::npos) return false;
  const std::string_view rest = text.substr(end_of_user + 1);
  return contains(rest.substr(0, rest.find('?')), "@");
}

}  // namespace

Conninfo::Conninfo(std::string text) : text_(std::move(text)) {
  // libpq's own explanation quotes the offending text, so it is not asked for.
  const std::unique_ptr<PQconninfoOption, void (*)(PQconninfoOption*)> options(PQconninfoParse(text_.c_str(), nullptr),
                                                                               PQconninfoFree);
  if (!options || text_.find('\0') != std::string::npos) {
    throw ConfigurationError(
        "the connection string is malformed or has an unknown keyword (it is not shown, as it may hold a password); "
        "write \"host=... dbname=... user=...\" with values that contain spaces in single quotes, or a postgresql:// "
        "URI");
  }
  if (has_spilt_uri_password(text_)) {
    throw ConfigurationError(
        "the connection URI has a stray '@'; within a name or password write '@' as %40 and '/' as %2F");
  }
  for (const PQconninfoOption* option = options.get(); option->keyword != nullptr; ++option) {
    if (option->val == nullptr || *option->val == '\0') continue;
    if (*option->dispchar == '*') {
      secrets_.emplace_back(option->val);
    } else if (contains(option->val, "password=") || contains(option->val, "://")) {
      throw ConfigurationError(std::string("in the connection string, the value of '") + option->keyword +
                               "' runs on into what may be a password; write an empty value as ''");
    }
  }
}

std::string Conninfo::redact(std::string message) const {
  constexpr std::string_view kMask = "***";
  for (const std::string& secret : secrets_) {
    for (auto at = message.find(secret); at != std::string::npos; at = message.find(secret, at + kMask.size())) {
      message.replace(at, secret.size(), kMask);
    }
  }
  return message;
}

}  // namespace sluice::postgres
