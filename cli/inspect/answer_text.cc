#include "cli/inspect/answer_text.h"

#include <string>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "cli/command/output.h"
#include "nas/cause.h"
#include "nas/downlink.h"
#include "nas/timer.h"
#include "nas/types.h"

namespace esm::cli {
namespace {

std::string_view Allowed(bool allowed) { return allowed ? "allowed" : "not allowed"; }

std::string Headline(const v1::DecideResponse& answer) {
  const std::string cause = nas::Describe(static_cast<nas::Cause>(answer.esm_cause()));
  switch (answer.verdict()) {
    case v1::VERDICT_ACCEPT:
      return answer.esm_cause() == v1::ESM_CAUSE_UNSPECIFIED ? "accept" : "accept with " + cause;
    case v1::VERDICT_REJECT:
      return "reject " + (answer.esm_cause() == v1::ESM_CAUSE_UNSPECIFIED
                              ? "with EMM cause " + DescribeEmmCause(answer.emm_cause())
                              : cause);
    case v1::VERDICT_STATUS: return "ESM STATUS " + cause;
    default: return "ignore";
  }
}

std::string_view Scope(v1::PlmnScope scope) {
  switch (scope) {
    case v1::PLMN_SCOPE_SERVING: return "this PLMN";
    case v1::PLMN_SCOPE_SERVING_AND_EQUIVALENT: return "this PLMN and its equivalents";
    default: return "every PLMN";
  }
}

std::string_view Scope(v1::RatScope scope) {
  switch (scope) {
    case v1::RAT_SCOPE_LTE: return "LTE";
    case v1::RAT_SCOPE_UE_SETTING: return "LTE, and other RATs if the UE is set up so";
    default: return "every RAT";
  }
}

template <typename Timer>
std::string ShowIe(int iei, const v1::BackOff& value) {
  const auto timer = Timer::FromOctet(value.octet());
  return absl::StrFormat("%s (%02X 01 %02X)", nas::Describe(timer.duration()), iei, timer.octet());
}

void PrintIes(std::ostream& out, const v1::DecideResponse& answer) {
  PrintField(
      out, "back-off",
      answer.has_back_off() ? ShowIe<nas::Timer3>(nas::kBackOffIei, answer.back_off()) : "none");
  if (!answer.has_re_attempt()) return;
  PrintField(out, "re-attempt",
             Describe(nas::ReAttempt{answer.re_attempt().other_rats_allowed(),
                                     answer.re_attempt().equivalent_plmns_allowed()}));
}

// 8.2.3.1.
void PrintEmmIes(std::ostream& out, const v1::DecideResponse& answer) {
  if (answer.emm_cause() != 0) PrintField(out, "EMM cause", DescribeEmmCause(answer.emm_cause()));
  if (answer.has_t3346()) {
    PrintField(out, "T3346", ShowIe<nas::Timer2>(nas::kT3346Iei, answer.t3346()));
  }
  if (answer.has_t3402()) {
    PrintField(out, "T3402", ShowIe<nas::Timer2>(nas::kT3402Iei, answer.t3402()));
  }
}

}  // namespace

// 9.9.3.9: those that an answer can have.
std::string DescribeEmmCause(uint32_t cause) {
  switch (cause) {
    case nas::MobilityReject::kNoSuitableCells: return "#15 no_suitable_cells_in_tracking_area";
    case nas::AttachReject::kEsmFailure: return "#19 esm_failure";
    case nas::MobilityReject::kCongestion: return "#22 congestion";
    case nas::MobilityReject::kInvalidMandatoryInformation:
      return "#96 invalid_mandatory_information";
    default: return absl::StrFormat("#%d", cause);
  }
}

void PrintField(std::ostream& out, std::string_view label, std::string_view value) {
  if (!value.empty()) out << absl::StrFormat("  %-14s %s\n", label, Printable(value));
}

std::string Describe(const nas::ReAttempt& re_attempt) {
  return absl::StrFormat("other RATs %s, equivalent PLMNs %s",
                         Allowed(re_attempt.other_rats_allowed),
                         Allowed(re_attempt.equivalent_plmns_allowed));
}

void PrintForecast(std::ostream& out, const v1::UeForecast& forecast) {
  PrintField(out, "the UE", forecast.summary());
  if (forecast.plmns() != v1::PLMN_SCOPE_UNSPECIFIED) {
    PrintField(out, "held in",
               absl::StrFormat("%s, on %s", Scope(forecast.plmns()), Scope(forecast.rats())));
  }
  PrintField(out, "freed by", absl::StrJoin(forecast.freed_by(), "; "));
  for (const std::string& part : forecast.ignored()) PrintField(out, "it ignores", part);
  for (const std::string& note : forecast.notes()) PrintField(out, "note", note);
}

void PrintAnswer(std::ostream& out, const v1::DecideResponse& answer) {
  out << Headline(answer) << '\n';
  PrintField(out, "APN", ShowName(answer.apn()));
  PrintField(out, "activate as", ShowName(answer.activation_apn()));
  if (const auto type = nas::PdnTypeFromCode(answer.pdn_type())) {
    PrintField(out, "PDN type", nas::Name(*type));
  }
  if (answer.replaces_bearer_id() != 0) {
    PrintField(out, "replaces", absl::StrFormat("bearer %d", answer.replaces_bearer_id()));
  }
  if (answer.verdict() == v1::VERDICT_REJECT && !answer.esm_message().empty()) {
    PrintIes(out, answer);
  }
  PrintEmmIes(out, answer);
  PrintField(out, "decided by", ShowName(answer.decided_by()));
  PrintField(out, "capacity", ShowName(answer.capacity()));
  PrintField(out, "ESM message", Hex(answer.esm_message()));
  PrintField(out, "ATTACH REJECT", Hex(answer.emm_message()));
  for (const std::string& warning : answer.warnings()) PrintField(out, "warning", warning);

  const v1::Explanation& explanation = answer.explanation();
  for (int i = 0; i < explanation.steps_size(); ++i) {
    PrintField(out, i == 0 ? "why" : "", explanation.steps(i));
  }
  if (explanation.has_ue_forecast()) PrintForecast(out, explanation.ue_forecast());
}

}  // namespace esm::cli
