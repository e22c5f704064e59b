#pragma once

#include <cstddef>
#include <string_view>

namespace esm::nas {

// How many zero octets follow the last IE, as a modem's log or a buffer of fixed size leaves them.
// On the wire they would be an unknown IE that requires comprehension (TS 24.007 11.2.5). Zero for
// a message that neither ReadUplink() nor ReadDownlink() looks into.
size_t CountPadding(std::string_view pdu);

}  // namespace esm::nas
