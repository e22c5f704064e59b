#pragma once

#include <string>

#include "cli/simulate/comparison.h"

namespace esm::cli {

// A page of HTML that loads nothing and runs no script.
std::string ReportHtml(const Comparison& comparison);

}  // namespace esm::cli
