// Putting names and text into SQL so that they stay names and text.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace sluice::postgres {

/// Whether a `text` column can hold it: valid UTF-8 without NUL.
bool is_storable_text(std::string_view text);

/// Throws ConfigurationError for a name that PostgreSQL would cut short or cannot hold.
std::string quote_name(std::string_view name);

/// Valid whatever standard_conforming_strings says. Throws ConfigurationError unless the text is storable.
std::string quote_text(std::string_view text);

/// For messages and SQL comments: control characters, and the bytes of text that is not UTF-8, become \xNN.
std::string printable(std::string_view text);

std::string to_hex(std::string_view bytes);
std::string from_hex(std::string_view digits);
std::string join(const std::vector<std::string>& parts, std::string_view separator);

/// FNV-1a. Processes agree on locks by it, so it is part of the stored format.
std::uint32_t stable_hash(std::string_view bytes);

}  // namespace sluice::postgres
