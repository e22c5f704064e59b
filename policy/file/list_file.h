// Reads one column of a list file: plain text, or CSV as a spreadsheet exports it.
#pragma once

#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "policy/yaml/diagnostic.h"

namespace esm::policy {

struct ListFile {
  std::string path;
  // Decoded.
  std::string text;
  // The heading of the column to read. Empty: the only column, or the one named for the key.
  std::string column;
};

// Calls `take` with each value, until it returns false. Passes over empty rows, comments, and the
// title and headings above the first value. `key` is the key of the `when` that uses the list.
void ReadListFile(const ListFile& file, std::string_view key, Report& report,
                  absl::FunctionRef<bool(std::string_view, Place)> take);

// Whether the file has text other than comments, but neither its heading nor anything like a value.
bool HasOnlyOtherText(const ListFile& file, std::string_view key);

// Whether the text is HTML, XML or a JSON object, as a web server's error is.
bool IsMarkup(std::string_view text);

}  // namespace esm::policy
