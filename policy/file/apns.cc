#include <algorithm>
#include <optional>
#include <vector>

#include "esm/v1/policy.pb.h"
#include "policy/file/sections.h"
#include "policy/file/when.h"
#include "policy/lint/lint.h"
#include "policy/yaml/values.h"

namespace esm::policy {
namespace {

using enum nas::PdnType;

bool HasType(const std::vector<nas::PdnType>& types, nas::PdnType type) {
  return std::find(types.begin(), types.end(), type) != types.end();
}

std::vector<nas::PdnType> ReadPdnTypes(std::span<const Node> items) {
  std::vector<nas::PdnType> types;
  for (const Node& item : items) {
    const auto listed = static_cast<nas::PdnType>(item.number);
    for (const nas::PdnType type :
         listed == kIpv4v6 ? std::vector{kIpv4, kIpv6} : std::vector{listed}) {
      if (!HasType(types, type)) types.push_back(type);
    }
  }
  return types;
}

Duplicates ReadDuplicates(const Node* node) {
  switch (node == nullptr ? 0 : node->number) {
    case v1::ApnEntry::DUPLICATES_REPLACE: return Duplicates::kReplace;
    case v1::ApnEntry::DUPLICATES_ALLOW: return Duplicates::kAllow;
    default: return Duplicates::kReject;
  }
}

Apn ReadApn(const std::string& name, const Node& entry, Report& report) {
  Apn apn = {
      .name = name,
      .single_address_bearers = entry.Flag("single_address_bearers"),
      .rats = ReadEnums<v1::Rat>(entry, "rats", report),
      .duplicates = ReadDuplicates(entry.Find("duplicates")),
      .apn_restriction =
          ReadBetween(entry.Find("apn_restriction"), 0, 4, "an APN restriction", report)
              .value_or(0),
      .local_breakout = entry.Flag("local_breakout"),
      .capacity = ReadCapacity(entry, "apn/" + name, report),
      .follow_gateway_back_off = entry.Flag("follow_gateway_back_off"),
  };
  if (!apn.follow_gateway_back_off && entry.Flag("follow_gateway_back_off_for_low_priority")) {
    apn.follow_gateway_back_off = apn.follow_for_low_priority_only = true;
  }
  if (const auto types = ReadNonEmpty(entry, "pdn_types", report); !types.empty()) {
    apn.pdn_types = ReadPdnTypes(types);
  }
  for (const Node& item : ReadNonEmpty(entry, "qcis", report)) {
    if (const auto qci = ReadBetween(&item, 1, 254, "a QCI", report)) apn.qcis.push_back(*qci);
  }
  if (apn.single_address_bearers &&
      !(HasType(apn.pdn_types, kIpv4) && HasType(apn.pdn_types, kIpv6))) {
    report.Warn(warning::kSingleAddress, entry.Find("single_address_bearers")->place,
                "#52 invites the UE to ask for the other IP version too, but this APN does not "
                "have both (TS 24.301 6.2.2)");
  }
  return apn;
}

}  // namespace

void ReadApns(const Node& root, Policy& policy, Report& report) {
  for (const Node& key : root.Each("apns")) {
    const std::optional<std::string> name =
        key.text == "*" ? "*" : Read(&key, ParseApnName, report);
    Apn apn = ReadApn(name.value_or(""), key.value(), report);
    if (name) AddOnce(policy.apns, *name, std::move(apn), key, report);
  }
  if (policy.apns.empty() && !report.failed()) {
    report.Warn(warning::kNoApns, root.place,
                "there are no \"apns\", so every request is for an unknown APN");
  }
}

std::string ReadKnownApn(const Node* name, const Policy& policy, Report& report) {
  const std::optional<std::string> apn = Read(name, ParseApnName, report);
  if (apn && policy.FindApn(*apn) == nullptr && !report.full()) {
    report.Error(name->place, "%s is not under \"apns\"%s", Quote(name->text),
                 SuggestApn(*apn, policy));
  }
  return apn.value_or("");
}

}  // namespace esm::policy
