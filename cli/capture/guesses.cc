#include "cli/capture/guesses.h"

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
  gaps.imei |= !when.imei_tac.empty();
  gaps.cell |= !when.serving_plmn.empty() || !when.tracking_area.empty() ||
               !when.establishment_cause.empty();
}

}  // namespace

Gaps GapsThatMatter(const policy::Policy& policy) {
  Gaps gaps = {.apn = true, .bearer = true};
  for (const auto& rule : policy.rules.entries()) Add(rule.when, gaps);
  for (const auto& replacement : policy.apn_replacements.entries()) Add(replacement.when, gaps);
  return gaps;
}

std::string_view WhyUnknown(const Gaps& gaps, const Gaps& that_matter) {
  if (gaps.apn && that_matter.apn) return "the APN is ciphered, or not in the capture";
  if (gaps.bearer && that_matter.bearer) return "the bearer was set up before the capture began";
  if (gaps.masked_imsi && that_matter.masked_imsi) {
    return "the IMSI is masked, and the policy matches IMSIs; give --log-key";
  }
  if (gaps.imsi && that_matter.imsi) {
    return "the IMSI is not in the capture, and the policy matches IMSIs";
  }
  if (gaps.imei && that_matter.imei) {
    return "the IMEI is ciphered or not in the capture, and the policy matches device models";
  }
  if (gaps.cell && that_matter.cell) {
    return "the policy matches a PLMN, tracking area or establishment cause that is not in the "
           "capture";
  }
  return {};
}

}  // namespace esm::cli
