#include "policy/yaml/yaml_slips.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "policy/yaml/text.h"
#include "yaml-cpp/exceptions.h"

namespace esm::policy {
namespace {

// Enough of it to hold a key and the start of its value.
std::string_view LineFrom(std::string_view text, size_t start) {
  const std::string_view rest = text.substr(std::min(start, text.size()), 120);
  return rest.substr(0, rest.find('\n'));
}

bool StartsWithCause(std::string_view text) {
  return text.size() > 1 && text[0] == '#' && absl::ascii_isdigit(text[1]);
}

}  // namespace

bool HasCauseInComment(std::string_view text, size_t offset) {
  const std::string_view line = LineFrom(text, offset);
  const size_t colon = line.find(':');
  return colon != std::string_view::npos && StartsWithCause(Trim(line.substr(colon + 1)));
}

void WarnOfCausesInComments(std::string_view text, Report& report) {
  int number = 1;
  for (size_t start = 0; start < text.size(); ++number) {
    const size_t end = std::min(text.find('\n', start), text.size());
    const std::string_view line = Trim(text.substr(start, end - start));
    const size_t indent = line.data() - text.data() - start;
    const size_t after = line.find_first_not_of("#0123456789");
    if (indent > 0 && StartsWithCause(line) && after != std::string_view::npos &&
        (line.substr(after) == ":" || line.substr(after).starts_with(": {"))) {
      report.Warn(warning::kCommentedCause, {number, static_cast<int>(indent) + 1},
                  std::string(kCauseInComment));
    }
    start = end + 1;
  }
}

std::string ExplainSyntaxError(const std::string& message, std::string_view text, size_t offset) {
  // It may quote a byte of the file.
  if (!IsUtf8(message)) {
    return absl::StrFormat("not valid YAML: %s; is the file saved as UTF-8?", Quote(message));
  }
  const std::string_view line = LineFrom(text, offset);
  std::string hint;
  if (line.substr(0, line.find_first_not_of(" \t")).find('\t') != std::string_view::npos) {
    hint = "; indent with spaces, not tabs";
  } else if (message.starts_with(YAML::ErrorMsg::UNKNOWN_ANCHOR) ||
             message == YAML::ErrorMsg::ALIAS_NOT_FOUND) {
    hint = "; an APN that starts with * needs quotes";
  } else if (!Trim(line).empty()) {
    hint = ", in " + Quote(Trim(line));
  }
  return absl::StrFormat("not valid YAML: %s%s", Trim(message), hint);
}

}  // namespace esm::policy
