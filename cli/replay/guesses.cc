#include "cli/replay/guesses.h"

#include <algorithm>

#include "policy/audit/log_entry.h"

namespace esm::cli {
namespace {

bool LooksPastTheMask(const policy::Condition& when) {
  const auto has_long_prefix = [](const auto& set) {
    return std::ranges::any_of(set->values(), [](nas::Digits prefix) {
      return static_cast<size_t>(prefix.size()) > policy::kImsiDigitsKept;
    });
  };
  return !when.imsi.empty() || !when.imsi_range.empty() ||
         std::ranges::any_of(when.imsi_prefix, has_long_prefix);
}

void Add(const policy::Condition& when, Gaps& gaps) {
  gaps.masked_imsi = gaps.masked_imsi || LooksPastTheMask(when);
  gaps.imsi |= gaps.masked_imsi || !when.imsi_prefix.empty() || !when.home_plmn.empty() ||
               when.roaming.has_value();
  gaps.rat |= !when.rat.empty();
  gaps.imei |= !when.imei_tac.empty() || !when.imei.empty();
  gaps.cell |= !when.serving_plmn.empty() || !when.tracking_area.empty() ||
               !when.establishment_cause.empty();
}

}  // namespace

Guesses::Guesses(const policy::Policy& policy) : policy_(policy) {
  const auto add = [this](const policy::Condition& when) {
    Add(when, matter_);
    whole_imeis_matter_ |= !when.imei.empty();
  };
  for (const auto& rule : policy.rules.entries()) add(rule.when);
  for (const auto& replacement : policy.apn_replacements.entries()) add(replacement.when);
}

std::string_view Guesses::WhyUnknown(const Gaps& gaps, const v1::DecideResponse& answer) const {
  if (gaps.apn) return "the APN is ciphered, or not in the capture";
  if (gaps.bearer) return "the bearer was set up before the capture began";
  if (gaps.masked_imsi && matter_.masked_imsi) {
    return "the IMSI is masked, and the policy matches IMSIs; give --log-key";
  }
  if (gaps.masked_imsi && whole_imeis_matter_) {
    return "the IMEI is masked, and the policy matches IMEIs; give --log-key";
  }
  if (gaps.imsi && matter_.imsi) {
    return "the IMSI is not in the capture, and the policy matches IMSIs";
  }
  if (gaps.imei && matter_.imei) {
    return "the IMEI is ciphered or not in the capture, and the policy matches devices";
  }
  if (gaps.cell && matter_.cell) {
    return "the policy matches a PLMN, tracking area or establishment cause that is not in the "
           "capture";
  }
  const policy::Apn* apn = gaps.rat ? policy_.FindApn(answer.apn()) : nullptr;
  if (gaps.rat && (matter_.rat || (apn != nullptr && !apn->rats.empty()))) {
    return "the RAT is not in the capture, and the policy looks at it; give --rat";
  }
  return {};
}

}  // namespace esm::cli
