// Dumps with offsets, as Wireshark, tshark, tcpdump, xxd, od and hexdump -C print them.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace esm::cli {

// Whether it starts with an offset. No NAS message starts with a zero octet.
bool IsHexDump(std::string_view text);

// Leaves out the offsets, which it checks, and the column of text.
absl::StatusOr<std::string> ParseHexDump(std::string_view text);

}  // namespace esm::cli
