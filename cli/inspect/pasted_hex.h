#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace esm::cli {

// Reads hex as people paste it: in either case, over several lines, with or without "0x" or "\x",
// and with spaces, colons, commas or hyphens between the octets; or as a dump with offsets. An
// error names the place.
absl::StatusOr<std::string> ParsePastedHex(std::string_view text);

// The same for the words of a command line, where a lone "-" stands for standard input.
absl::StatusOr<std::string> ReadHexArguments(const std::vector<std::string>& words);

// A warning if zeros follow the NAS message, or else nothing.
std::string DescribePadding(std::string_view pdu);

}  // namespace esm::cli
