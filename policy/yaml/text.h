// From a file's bytes to text, however an editor or a spreadsheet saved it, and from text to
// what is safe to print.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace esm::policy {

inline constexpr size_t kMaxFileSize = size_t{64} << 20;

// Fails for a file over kMaxFileSize. The error does not repeat the path.
absl::StatusOr<std::string> ReadBytes(const std::string& path);

// ReadBytes(), or a stand-in for it.
using FileReader = std::function<absl::StatusOr<std::string>(const std::string& path)>;

// A path that the file at `origin` gives, relative to its own folder.
std::string PathFrom(const std::string& origin, const std::string& path);

// UTF-8 with LF line ends and no byte-order mark, from UTF-8, UTF-16 or UTF-32. The bytes of a
// legacy code page are kept, since they are harmless in a comment or a heading.
absl::StatusOr<std::string> DecodeText(std::string_view bytes);

// For UTF-8 that is read line by line.
inline std::string_view SkipByteOrderMark(std::string_view line) {
  constexpr std::string_view kMark = "\xEF\xBB\xBF";
  return line.starts_with(kMark) ? line.substr(kMark.size()) : line;
}

struct Character {
  uint32_t point;
  size_t size;
};

// Of text that is not empty. Empty unless it is UTF-8 by RFC 3629, which a string must meet to go
// into a response.
std::optional<Character> FirstCharacter(std::string_view text);
bool IsUtf8(std::string_view text);

// Without the white space at its ends.
std::string_view Trim(std::string_view text);

// Only the letters and digits, in lower case, so that "NB-IoT" equals "nb_iot".
std::string Fold(std::string_view text);

// Text from a device or a file, made safe for a terminal or a log.

// Escapes what would drive a terminal or not show on it: control characters, changes of text
// direction, characters of no width, and bytes that are not UTF-8.
std::string Printable(std::string_view text);

// The same, and a space at either end is escaped too, since a name stands among other words.
std::string ShowName(std::string_view name);

}  // namespace esm::policy
