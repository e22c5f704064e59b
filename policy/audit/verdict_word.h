// The words for an answer, in metrics and in reports.
#pragma once

#include <string_view>

#include "esm/v1/decision.pb.h"

namespace esm::policy {

constexpr std::string_view VerdictWord(v1::Verdict verdict) {
  switch (verdict) {
    case v1::VERDICT_ACCEPT: return "accept";
    case v1::VERDICT_REJECT: return "reject";
    case v1::VERDICT_STATUS: return "status";
    case v1::VERDICT_IGNORE: return "ignore";
    default: return "unspecified";
  }
}

}  // namespace esm::policy
