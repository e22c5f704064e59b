#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "cli/admin/admin_command.h"
#include "cli/admin/describe.h"
#include "cli/inspect/answer_text.h"
#include "nas/cause.h"
#include "nas/digits.h"
#include "nas/downlink.h"
#include "nas/timer.h"
#include "policy/api/proto_time.h"
#include "policy/yaml/values.h"

namespace esm::cli {
namespace {

using google::protobuf::Timestamp;

// "2026-01-02 15:04:05 UTC (in 5m)".
std::string When(const Timestamp& time, absl::Time now) {
  const absl::Duration ahead = FromProto(time) - now;
  const std::string span = nas::Describe(absl::Trunc(absl::AbsDuration(ahead), absl::Seconds(1)));
  return ahead > absl::ZeroDuration() ? absl::StrFormat("%s (in %s)", Describe(time), span)
                                      : absl::StrFormat("%s (%s ago)", Describe(time), span);
}

std::string Timer(const v1::BackOff& timer) {
  return timer.deactivated() ? "deactivated" : Describe(timer.duration());
}

std::string Timers(const v1::DecideResponse& answer) {
  std::string text = answer.has_back_off() ? Timer(answer.back_off()) : "none";
  if (answer.has_t3346()) text = "T3346 of " + Timer(answer.t3346());
  if (answer.has_t3402()) text += ", and T3402 of " + Timer(answer.t3402());
  return text;
}

std::string Cause(const v1::DecideResponse& answer) {
  std::vector<std::string> parts;
  if (answer.verdict() == v1::VERDICT_STATUS) parts.emplace_back("ESM STATUS");
  if (answer.esm_cause() != v1::ESM_CAUSE_UNSPECIFIED) {
    parts.push_back(nas::Describe(static_cast<nas::Cause>(answer.esm_cause())));
  }
  if (answer.emm_cause() != 0 && answer.emm_cause() != nas::AttachReject::kEsmFailure) {
    parts.push_back(absl::StrFormat("EMM #%d", answer.emm_cause()));
  }
  return absl::StrJoin(parts, ", ");
}

std::string Request(const v1::PastReject& past) {
  std::string text = past.apn_unreadable() ? "an APN that could not be read"
                     : past.apn_lost()     ? "an APN that there was no room to keep"
                     : past.apn().empty()  ? "no APN"
                                           : "APN " + ShowName(past.apn());
  if (past.procedure() > v1::PROCEDURE_PDN_CONNECTIVITY) {
    text = nas::Name(static_cast<nas::Procedure>(past.procedure()));
  }
  if (past.in_attach()) text += ", in an attach";
  if (!past.imei_tac().empty()) text += ", from a device with TAC " + past.imei_tac();
  return text;
}

std::string Decider(const v1::PastReject& past) {
  const v1::DecideResponse& answer = past.answer();
  if (answer.decided_by().empty()) return "";
  std::string text = (past.by_rule() ? "the rule " : "the check ") + ShowName(answer.decided_by());
  if (!answer.capacity().empty()) text += " of " + ShowName(answer.capacity());
  if (!past.place().empty()) return text + ", " + past.place();
  return text + (past.by_rule() ? ", which is no longer in the policy" : ", which is built in");
}

std::string NextTry(const v1::PastReject& past, absl::Time now) {
  switch (past.forecast().retry()) {
    case v1::RETRY_ANY_TIME: return "at any time";
    case v1::RETRY_AFTER_SWITCH_OFF: return "not until it has been switched off";
    case v1::RETRY_WITH_CHANGED_REQUEST: return "only with a changed request";
    default: break;
  }
  if (!past.has_earliest_return_time()) return "";
  const absl::Time earliest = FromProto(past.earliest_return_time());
  const absl::Time latest =
      past.has_latest_return_time() ? FromProto(past.latest_return_time()) : absl::InfiniteFuture();
  if (latest <= now) {
    return "at any time: its wait ended at " + When(past.latest_return_time(), now);
  }
  if (earliest == latest) return "at " + When(past.earliest_return_time(), now);
  std::string text = "from " + When(past.earliest_return_time(), now);
  if (past.has_latest_return_time()) text += ", and by " + When(past.latest_return_time(), now);
  return text;
}

std::string Today(const v1::PastReject& past) {
  if (!past.has_answer_now()) return "";
  const v1::DecideResponse& answer = past.answer_now();
  const std::string words = answer.verdict() == v1::VERDICT_ACCEPT
                                ? "accept"
                                : absl::StrFormat("%s by %s, timer %s", Cause(answer),
                                                  ShowName(answer.decided_by()), Timers(answer));
  if (past.policy_differs()) return "the policy would answer otherwise: " + words;
  return answer.verdict() == v1::VERDICT_ACCEPT
             ? "what held it back has passed, so it would be accepted"
             : "it would be refused again: " + words;
}

void PrintReject(std::ostream& out, const v1::PastReject& past, absl::Time now) {
  out << When(past.time(), now) << "  " << Cause(past.answer()) << '\n';
  PrintField(out, "asked for", Request(past));
  PrintField(out, "decided by", Decider(past));
  if (past.has_forecast()) PrintField(out, "timer", Timers(past.answer()));
  PrintField(out, "refused",
             past.count() == 1
                 ? "once"
                 : absl::StrFormat("%d times since %s", past.count(), Describe(past.first_time())));
  if (past.has_accept_time()) {
    PrintField(out, "accepted since", "yes, at " + When(past.accept_time(), now));
  } else {
    PrintField(out, "accepted since",
               past.has_other_accept_time()
                   ? "only for another APN or request, at " + When(past.other_accept_time(), now)
                   : "no");
    PrintForecast(out, past.forecast());
    PrintField(out, "tries again", NextTry(past, now));
    if (past.asked_early()) {
      PrintField(out, "note", "it last came back before its timer had ended, so it may again");
    }
  }
  PrintField(out, "today", Today(past));
}

std::string DescribeRejects(const v1::ListRejectsResponse& response) {
  const absl::Time now = FromProto(response.time());
  std::ostringstream out;
  if (response.rejects().empty()) {
    out << absl::StrFormat("%s: no reject is on record for the last %s\n", response.imsi(),
                           Describe(response.max_age()));
  }
  const char* gap = "";
  for (const v1::PastReject& past : response.rejects()) {
    PrintReject(out << std::exchange(gap, "\n"), past, now);
  }
  for (const v1::StoredBackOff& stored : response.back_offs()) {
    if (!stored.has_deadline()) continue;
    out << absl::StrFormat(
        "\nesmd holds a back-off for %s until %s. `esmctl backoff clear` ends it.\n",
        ShowName(stored.apn()), When(stored.deadline(), now));
  }
  const std::string coverage = Describe(response.coverage());
  if (!coverage.empty()) out << '\n' << coverage << '\n';
  return out.str();
}

class Why final : public AdminCommand {
 public:
  Help help() const override {
    return {"why",
            "Show a subscriber's last rejects, and when its device will try again.",
            {"esmctl why 001010000009001"}};
  }

  std::vector<Flag> own_flags() override { return {{"IMSI", "", &imsi_, "The subscriber", true}}; }

  absl::StatusOr<ExitCode> Run(bool json) override {
    const absl::StatusOr<nas::Digits> imsi = policy::ParseWholeImsi(imsi_);
    if (!imsi.ok()) return UsageError(std::string(imsi.status().message()));
    v1::ListRejectsRequest request;
    request.set_imsi(imsi->ToString());
    return Exit(Call("ListRejects", request, json, DescribeRejects));
  }

 private:
  std::string imsi_;
};

const Registration<Why> kWhy;

}  // namespace
}  // namespace esm::cli
