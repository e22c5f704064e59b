#include "tests/policy/decision/network.h"

#include <stdexcept>

#include "nas/timer.h"
#include "policy/file/load.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

v1::DecideRequest Context(const std::string& context) {
  auto request = FromText<v1::DecideRequest>(context);
  if (request.imsi().empty()) request.set_imsi(kImsi);
  return request;
}

}  // namespace

v1::DecideRequest Pdu(const std::string& hex, const std::string& context) {
  v1::DecideRequest request = Context(context);
  request.set_nas_pdu(FromHex(hex));
  return request;
}

v1::DecideRequest Typed(const std::string& message, const std::string& context) {
  v1::DecideRequest request = Context(context);
  v1::EsmRequest& typed = *request.mutable_request();
  typed.set_procedure(v1::PROCEDURE_PDN_CONNECTIVITY);
  typed.set_pti(1);
  typed.set_pdn_type(v1::PDN_TYPE_IPV4);
  typed.MergeFrom(FromText<v1::EsmRequest>(message));
  return request;
}

std::string Summary(const v1::DecideResponse& response) {
  std::string summary = std::array{"?", "accept", "reject", "status", "ignore"}[response.verdict()];
  if (const auto type = nas::PdnTypeFromCode(response.pdn_type())) {
    summary += " " + std::string(nas::Name(*type));
  }
  if (response.esm_cause() != 0) summary += " #" + std::to_string(response.esm_cause());
  if (response.back_off().deactivated()) return summary + " deactivated";
  if (response.has_back_off()) {
    summary += " " + nas::Describe(absl::Seconds(response.back_off().duration().seconds()));
  }
  return summary;
}

std::shared_ptr<const policy::Policy> Load(const std::string& yaml) {
  const policy::LoadedPolicy loaded = policy::ParsePolicy(yaml);
  if (loaded.policy != nullptr) return loaded.policy;
  std::string faults;
  for (const auto& diagnostic : loaded.diagnostics) faults += diagnostic.ToString() + "\n";
  throw std::invalid_argument(faults + yaml);
}

Network::Network(const std::string& rest, const std::string& apns)
    : Network(Load("home_plmns: [001-01]\ndefault_apn: internet\nemergency_apn: sos\n"
                   "apns: {internet: {}, sos: {}, ims: {}, " +
                   apns + "}\n" + rest)) {}

Network::Network(std::shared_ptr<const policy::Policy> policy)
    : policy_(std::move(policy)), decider_(*policy_) {}

v1::DecideResponse Network::Decide(const v1::DecideRequest& request) {
  v1::DecideResponse response;
  const auto outcome = decider_.Decide(request, now_, response);
  EXPECT_TRUE(outcome.ok()) << outcome.status() << "\n" << request.DebugString();
  outcome_ = outcome.value_or(policy::Outcome());
  return response;
}

}  // namespace esm::test
