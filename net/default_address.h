#pragma once

#include <string_view>

namespace esm::net {

// Where esmd listens without --listen. The port is the number of the specification.
inline constexpr std::string_view kDefaultAddress = "127.0.0.1:24301";

// Where the packaged service listens.
inline constexpr std::string_view kServiceSocket = "/run/esmd/esmd.sock";

}  // namespace esm::net
