// The admin service's values, in words.
#pragma once

#include <string>
#include <vector>

#include "esm/v1/admin.pb.h"

namespace esm::cli {

// "2026-01-02 15:04:05 UTC".
std::string Describe(const google::protobuf::Timestamp& time);
// In whole seconds, rounded up.
std::string Describe(const google::protobuf::Duration& duration);

// One line each, without its end.
std::string Describe(const v1::ManualCongestion& order);
std::vector<std::string> Describe(const v1::CongestionStatus& congestion);
std::vector<std::string> Describe(const v1::PolicyStatus& policy);
// Empty outside a pool.
std::string Describe(const v1::PoolCoverage& coverage);

struct Screen {
  int columns = 80;
  // Zero: as many as it takes.
  int rows = 0;
};

// The lines of `esmctl top`. They fit the screen, if it has rows. Otherwise no name is cut short.
std::vector<std::string> DrawTop(const v1::GetTopResponse& top, Screen screen);

}  // namespace esm::cli
