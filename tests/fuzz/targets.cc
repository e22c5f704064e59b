#include "tests/fuzz/targets.h"

#include <algorithm>
#include <bitset>
#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <string>
#include <variant>

#include "absl/strings/str_format.h"
#include "nas/downlink.h"
#include "policy/decision/offline.h"
#include "policy/file/load.h"
#include "policy/request/request.h"
#include "policy/ue/ue.h"

namespace esm::test {
namespace {

constexpr absl::Time kNow = absl::FromUnixSeconds(1'900'000'000);

const policy::Policy& FixedPolicy() {
  static const policy::LoadedPolicy loaded = policy::ParsePolicy(R"(
release: 18
default_apn: internet
emergency_apn: sos
apns: {internet: {qcis: [1, 9]}, sos: , ims: {pdn_types: ipv6, rats: wb_eutran}}
apn_replacements: [{name: old, when: {apn: "wap*"}}]
rules: [{name: slow, when: {low_priority: true}, reject: 26, back_off: {min: 1m, max: 1h}}]
causes:
  27: {back_off: 12m, re_attempt: {other_rats: false}}
  41: {back_off: 1m, re_attempt: {}}
  51: {re_attempt: {equivalent_plmns: false}}
  96: {back_off: 1h}
)");
  Require(loaded.policy != nullptr, "the fixed policy loads");
  return *loaded.policy;
}

v1::DecideRequest RequestWith(std::bitset<16> choices) {
  v1::DecideRequest request;
  request.set_imsi("001010000000001");
  request.set_explain(choices[0]);
  request.set_handover_source_unknown(choices[1]);
  v1::Access& access = *request.mutable_access();
  if (choices[2]) access.set_establishment_cause(v1::ESTABLISHMENT_CAUSE_HIGH_PRIORITY_ACCESS);
  if (choices[3]) access.set_rat(v1::RAT_NB_IOT);
  if (choices[4]) access.set_ue_release(9);
  access.set_unprotected(choices[5]);
  access.set_attached_for_emergency(choices[6]);
  if (choices[7]) request.mutable_failure()->set_gtpv2_cause(113);
  if (choices[8]) request.add_active_ptis(1);
  for (const int bearer : {5, 6}) {
    if (!choices[4 + bearer]) continue;
    v1::PdnConnection& connection = *request.add_connections();
    connection.set_apn(bearer == 5 ? "internet" : "ims");
    connection.set_pdn_type(v1::PDN_TYPE_IPV6);
    connection.set_default_bearer_id(bearer);
    connection.add_dedicated_bearer_ids(bearer + 2);
    connection.set_emergency(choices[6 + bearer]);
  }
  return request;
}

v1::DecideResponse DecideLegally(const policy::Policy& policy, const v1::DecideRequest& source) {
  v1::DecideResponse answer;
  Require(policy::OfflineDecider(policy).Decide(source, kNow, answer).ok(),
          "no message of a UE is a fault of the caller");
  Require(answer.verdict() != v1::VERDICT_UNSPECIFIED, "there is a verdict");
  Require(v1::DecideResponse().ParseFromString(answer.SerializeAsString()), "a client can read it");
  if (answer.verdict() != v1::VERDICT_REJECT) return answer;

  if (answer.esm_message().empty()) {
    const std::optional<nas::Downlink> emm = nas::ReadDownlink(answer.emm_message());
    const auto* reject = emm ? std::get_if<nas::MobilityReject>(&*emm) : nullptr;
    Require(reject != nullptr && reject->emm_cause == answer.emm_cause(),
            "a reject with no ESM message is an ATTACH REJECT with the answer's EMM cause");
    return answer;
  }
  const std::optional<nas::Downlink> sent = nas::ReadDownlink(answer.esm_message());
  const nas::Reject* reject = sent ? std::get_if<nas::Reject>(&*sent) : nullptr;
  Require(reject != nullptr && nas::Number(reject->cause) == answer.esm_cause(),
          "the message is a reject with the cause of the answer");
  const policy::Request request = *policy::ReadRequest(source);
  Require(policy::BrokenRules(*reject, {policy.release, reject->procedure, request.emergency(),
                                        request.high_priority_access()})
              .empty(),
          "the reject keeps the inclusion rules");
  return answer;
}

void CheckDiagnostics(const policy::LoadedPolicy& loaded) {
  bool failed = false;
  for (const policy::Diagnostic& diagnostic : loaded.diagnostics) {
    failed |= diagnostic.severity == policy::Diagnostic::Severity::kError;
    Require(diagnostic.line > 0 && diagnostic.column > 0, "a diagnostic has a place");
    Require(!diagnostic.message.empty() && policy::IsUtf8(diagnostic.message) &&
                diagnostic.message.find('\n') == std::string::npos,
            "a message is one line of text");
  }
  Require(failed == (loaded.policy == nullptr), "there is either a policy or an error");
}

// No input may lead to a real file.
policy::LoadedPolicy ParseWithList(std::string_view text, std::string_view list) {
  return policy::ParsePolicy(text, "policy.yaml",
                             [list](const std::string&) { return std::string(list); });
}

}  // namespace

void Require(bool holds, std::string_view what) {
  if (holds) return;
  std::cerr << "does not hold: " << what << '\n';
  std::abort();
}

void FuzzUplink(std::string_view input) {
  if (input.size() < 2) return;
  const std::bitset<16> choices(static_cast<uint8_t>(input[0]) << 8 |
                                static_cast<uint8_t>(input[1]));
  v1::DecideRequest request = RequestWith(choices);
  input.remove_prefix(2);
  if (choices[13]) {
    request.set_esm_information_response(std::string(input.substr(input.size() / 2)));
    input = input.substr(0, input.size() / 2);
  }
  request.set_nas_pdu(std::string(input));
  const v1::DecideResponse from_bytes = DecideLegally(FixedPolicy(), request);

  // From the fuzzer's own buffer, at whose end ASan sees one byte too many.
  const nas::Uplink message = nas::ReadUplink(input);
  if (message.kind != nas::UplinkKind::kRequest || !message.fault.empty() ||
      message.header_bearer_id != 0) {
    return;
  }
  *request.mutable_request() = policy::TypedForm(message);
  const v1::DecideResponse from_fields = DecideLegally(FixedPolicy(), request);
  Require(from_fields.verdict() == from_bytes.verdict() &&
              from_fields.esm_message() == from_bytes.esm_message(),
          "the typed form gets the same answer");
}

void FuzzDownlink(std::string_view input) {
  const std::optional<nas::Downlink> message = nas::ReadDownlink(input);
  if (!message) return;
  const std::string written =
      std::visit([](const auto& each) { return nas::Write(each); }, *message);
  Require(nas::ReadDownlink(written) == message, "what is read can be written and read again");
  if (const auto* reject = std::get_if<nas::Reject>(&*message)) {
    const std::bitset<5> choices(input.size());
    const v1::UeForecast forecast =
        policy::Forecast(*reject, {choices[0], choices[1], choices[2], choices[3], choices[4]});
    Require(forecast.retry() != v1::RETRY_UNSPECIFIED && !forecast.summary().empty(),
            "every reject has a forecast");
  }
}

void FuzzPolicy(std::string_view input) {
  const policy::LoadedPolicy loaded = ParseWithList(input, "001010000000001\n");
  CheckDiagnostics(loaded);
  if (loaded.policy == nullptr) return;

  v1::DecideRequest request = RequestWith(input.size() % 64);
  v1::EsmRequest& typed = *request.mutable_request();
  typed.set_procedure(v1::PROCEDURE_PDN_CONNECTIVITY);
  typed.set_pti(1);
  typed.set_pdn_type(v1::PDN_TYPE_IPV4V6);
  for (const auto& [name, apn] : loaded.policy->apns) {
    typed.set_apn(name);
    DecideLegally(*loaded.policy, request);
  }
  for (const auto& [cause, ies] : loaded.policy->causes) {
    request.mutable_failure()->set_esm_cause(static_cast<v1::EsmCause>(cause));
    DecideLegally(*loaded.policy, request);
  }
}

void FuzzListFile(std::string_view input) {
  for (const char* key : {"imsi", "imsi_range", "apn", "tracking_area"}) {
    CheckDiagnostics(ParseWithList(
        absl::StrFormat("lists: {l: {file: l%s}}\nrules: {name: r, reject: 31, when: {%s: $l}}",
                        input.size() % 4 == 0 ? ", column: sim" : "", key),
        input));
  }
}

}  // namespace esm::test
