#include "cli/replay/text_report.h"

#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "cli/command/output.h"
#include "nas/cause.h"
#include "nas/downlink.h"
#include "nas/timer.h"
#include "policy/audit/verdict_word.h"

namespace esm::cli {
namespace {

using policy::Difference;

std::string Row(const std::string& label, const std::string& text) {
  return absl::StrFormat("  %-8s %s\n", label, Printable(text));
}

std::string Describe(const Place& place, bool name_file) {
  return absl::StrFormat("%s%s %d", name_file ? place.file + " " : "", place.unit_name(),
                         place.number);
}

std::string Describe(const v1::DecideResponse& answer) {
  std::string text(policy::VerdictWord(answer.verdict()));
  if (answer.pdn_type() != v1::PDN_TYPE_UNSPECIFIED) {
    text += " " + std::string(Name(static_cast<nas::PdnType>(answer.pdn_type())));
  }
  if (answer.esm_cause() != v1::ESM_CAUSE_UNSPECIFIED) {
    text += " " + nas::Describe(static_cast<nas::Cause>(answer.esm_cause()));
  }
  if (answer.replaces_bearer_id() != 0) {
    absl::StrAppendFormat(&text, ", in place of bearer %d", answer.replaces_bearer_id());
  }
  if (answer.has_back_off()) {
    text +=
        ", back-off " + nas::Describe(nas::Timer3::FromOctet(answer.back_off().octet()).duration());
  }
  if (answer.has_re_attempt()) {
    const auto word = [](bool allowed) { return allowed ? "allowed" : "not allowed"; };
    absl::StrAppendFormat(&text, ", other RATs %s, equivalent PLMNs %s",
                          word(answer.re_attempt().other_rats_allowed()),
                          word(answer.re_attempt().equivalent_plmns_allowed()));
  }
  if (answer.emm_cause() != 0 && answer.emm_cause() != nas::AttachReject::kEsmFailure) {
    absl::StrAppendFormat(&text, ", EMM cause #%d", answer.emm_cause());
  }
  const auto describe = [](const v1::BackOff& timer) {
    return nas::Describe(nas::Timer2::FromOctet(timer.octet()).duration());
  };
  if (answer.has_t3346()) text += ", T3346 " + describe(answer.t3346());
  if (answer.has_t3402()) text += ", T3402 " + describe(answer.t3402());
  return answer.decided_by().empty() ? text : text + " [" + ShowName(answer.decided_by()) + "]";
}

std::string DescribeRequest(const Replayed& replayed) {
  if (!replayed.exchange.request) return "not in the capture, or ciphered";
  if (!replayed.request) return "cannot be decided: " + std::string(replayed.error.message());
  const nas::Uplink& message = replayed.request->message;
  if (message.kind != nas::UplinkKind::kRequest) return "a message that is no request";
  std::vector<std::string> parts = {
      std::string(Name(message.procedure)) + (message.in_attach ? " in an attach" : ""),
      absl::StrFormat("PTI %d", message.pti)};
  if (!message.apn.empty()) {
    parts.push_back("APN " + ShowName(message.apn));
  } else if (!replayed.ours.apn().empty()) {
    parts.push_back("taken as APN " + ShowName(replayed.ours.apn()));
  }
  if (message.pdn_type) parts.emplace_back(Name(*message.pdn_type));
  if (message.low_priority) parts.emplace_back("low priority");
  if (replayed.request->emergency()) parts.emplace_back("emergency");
  if (replayed.request->high_priority_access()) parts.emplace_back("high priority access");
  return absl::StrJoin(parts, ", ");
}

std::string DescribeRealAnswer(const Exchange& exchange) {
  if (exchange.answer) return Describe(*exchange.answer);
  if (exchange.emm_cause) {
    return absl::StrFormat("ATTACH REJECT with EMM cause #%d and no ESM message",
                           *exchange.emm_cause);
  }
  return "no answer that can be read";
}

std::string DescribeUnknown(const Unknowns& unknown, const InputReport& input) {
  std::string text;
  for (const auto& [reason, requests] : unknown.by_reason) {
    text += Count(requests, "request") + " unknown: " + std::string(reason) + ".\n";
  }
  std::vector<std::string> read;
  if (input.s1ap_messages > 0) read.push_back(Count(input.s1ap_messages, "S1AP message"));
  if (input.trace_messages > 0) read.push_back(Count(input.trace_messages, "traced NAS message"));
  if (read.empty()) return text;
  absl::StrAppendFormat(&text, "%s; %s could not be read", absl::StrJoin(read, " and "),
                        Count(input.ciphered_messages, "ciphered NAS message"));
  if (input.possible_requests > 0) {
    absl::StrAppendFormat(&text, ", and %d of them may be requests", input.possible_requests);
  }
  return text + ".\n";
}

}  // namespace

std::string ToText(const Replayed& replayed, bool name_file) {
  const Exchange& exchange = replayed.exchange;
  std::string text = Printable(
      absl::StrFormat("%s  %s  IMSI %s", Describe(exchange.place, name_file),
                      absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ", exchange.time, absl::UTCTimeZone()),
                      exchange.imsi.empty() ? "unknown" : exchange.imsi));
  if (replayed.difference.value_or(Difference::kNone) != Difference::kNone) {
    text += "  DIFFERS in " + std::string(Name(*replayed.difference));
  }
  text += "\n" + Row("request", DescribeRequest(replayed));
  text += Row("real", DescribeRealAnswer(exchange));
  for (const policy::Ban& ban : replayed.broken_rules) {
    text += Row("ILLEGAL", std::string(ban.reason) + " (" + std::string(ban.clause) + ")");
  }
  if (replayed.request) {
    text += Row(replayed.unknown.empty() ? "policy" : "guess", Describe(replayed.ours));
  }
  if (!replayed.unknown.empty()) text += Row("UNKNOWN", std::string(replayed.unknown));
  for (const std::string& step : replayed.ours.explanation().steps()) text += Row("", step);
  for (const std::string& note : exchange.notes) text += Row("note", note);
  for (const std::string& warning : replayed.ours.warnings()) text += Row("note", warning);
  return text + "\n";
}

std::string ToText(const ReplayTotals& totals, const InputReport& input) {
  return absl::StrFormat(
      "%s: %d answered alike, %d with another verdict or cause, %d with other IEs or another "
      "grant, %d not compared.\n%s broke an inclusion rule.\n%s",
      Count(totals.requests, "request"), totals.same, totals.other_verdict_or_cause,
      totals.other_details, totals.not_compared, Count(totals.illegal_rejects, "real reject"),
      DescribeUnknown(totals.unknown, input));
}

std::string ToText(const DiffSummary& summary, const InputReport& input, bool name_file) {
  std::string text;
  for (const Change& change : summary.changes) {
    text += Printable(absl::StrFormat("%s of %s%s: another %s", Count(change.requests, "request"),
                                      Count(change.subscribers, "subscriber"),
                                      change.apn().empty() ? "" : " on " + ShowName(change.apn()),
                                      std::string(Name(change.difference))));
    const bool moved = change.old_answer.apn() != change.apn() && !change.old_answer.apn().empty();
    text += "\n" + Row("old", Describe(change.old_answer) +
                                  (moved ? " on " + ShowName(change.old_answer.apn()) : ""));
    text += Row("new", Describe(change.new_answer));
    text += Row("first", Describe(change.place, name_file) +
                             (change.imsi.empty() ? "" : ", IMSI " + change.imsi));
    text += "\n";
  }
  absl::StrAppendFormat(&text, "%d of %s would change, for %s.\n", summary.changed,
                        Count(summary.requests, "answer"),
                        Count(summary.changed_subscribers, "subscriber"));
  return text + DescribeUnknown(summary.unknown, input);
}

}  // namespace esm::cli
