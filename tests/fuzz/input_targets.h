// The readers of esmctl. Each function takes any bytes, and aborts if something does not hold.
#pragma once

#include <string_view>

namespace esm::test {

// Pasted hex or a dump, whose message is then searched for padding.
void FuzzHex(std::string_view input);
// A line of `esmctl decide --requests`.
void FuzzRequestLine(std::string_view input);
// A decision log, perhaps gzipped.
void FuzzDecisionLog(std::string_view input);
// What tshark makes of a capture.
void FuzzPdml(std::string_view input);

}  // namespace esm::test
