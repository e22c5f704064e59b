// Text from a device or a file, made safe for a terminal or a log.
#pragma once

#include <string>
#include <string_view>

namespace esm::policy {

// Escapes what would drive a terminal or not show on it: control characters, changes of text
// direction, characters of no width, and bytes that are not UTF-8.
std::string Printable(std::string_view text);

// The same, and a space at either end is escaped too, since a name stands among other words.
std::string ShowName(std::string_view name);

}  // namespace esm::policy
