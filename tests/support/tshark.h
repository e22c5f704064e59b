// An independent decoder for the messages that we write.
#pragma once

#include <optional>
#include <ostream>
#include <string>
#include <vector>

namespace esm::test {

// Each is empty if tshark found no such field.
struct Dissection {
  std::optional<int> esm_type;
  std::optional<int> pti;
  std::optional<int> esm_cause;
  // A GPRS timer 3 or 2, worked out from the words that tshark prints. -1: deactivated.
  std::optional<int> timer_seconds;
  std::optional<int> ratc;
  std::optional<int> eplmnc;
  std::optional<int> emm_type;
  std::optional<int> emm_cause;
  // It has a field of its own, since it may stand beside another timer.
  std::optional<int> t3402_seconds;
  // Malformed, or with bytes left over.
  bool faulty = false;

  bool operator==(const Dissection&) const = default;
};

std::ostream& operator<<(std::ostream& out, const Dissection& dissection);

// One for each plain NAS message, from one run of tshark.
std::vector<Dissection> Dissect(const std::vector<std::string>& messages);

}  // namespace esm::test
