// A libpq connection string, kept so that its password cannot reach a message.
#pragma once

#include <string>
#include <vector>

namespace sluice::postgres {

class Conninfo {
 public:
  /// Throws ConfigurationError, without quoting any of the text, if it is malformed.
  explicit Conninfo(std::string text);

  /// For libpq alone.
  const std::string& text() const { return text_; }

  /// The message with every password in the connection string replaced by asterisks.
  std::string redact(std::string message) const;

 private:
  std::string text_;
  std::vector<std::string> secrets_;
};

}  // namespace sluice::postgres
