#pragma once

#include <string>
#include <vector>

#include "esm/v1/admin.pb.h"

namespace esm::cli {

struct Screen {
  int columns = 80;
  // Zero: as many as it takes.
  int rows = 0;
};

// The lines of `esmctl top`. They fit the screen, if it has rows. Otherwise no name is cut short.
std::vector<std::string> DrawTop(const v1::GetTopResponse& top, Screen screen);

}  // namespace esm::cli
