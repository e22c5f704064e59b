#pragma once

#include <string>

#include "client/esmclient.h"

namespace esm::client {

// All that an answer says, in one line of printable ASCII.
std::string LogLine(const esmc_answer& answer);

}  // namespace esm::client
