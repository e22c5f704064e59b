#pragma once

#include <string_view>

namespace esm {

// The one version of esmd, esmctl, the C library and the packages.
inline constexpr std::string_view kVersion = "0.2.0";

}  // namespace esm
