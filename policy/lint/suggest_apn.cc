#include "policy/lint/suggest_apn.h"

#include <algorithm>
#include <vector>

#include "policy/yaml/diagnostic.h"

namespace esm::policy {

std::string SuggestApn(const std::string& name, const Policy& policy) {
  constexpr size_t kMostSearched = 500;
  if (policy.apns.size() > kMostSearched) return {};
  std::vector<std::string> names;
  names.reserve(policy.apns.size());
  for (const auto& [known, apn] : policy.apns) names.push_back(known);
  std::ranges::sort(names);
  return Suggest(name, names);
}

}  // namespace esm::policy
