#include "client/messages/log_line.h"

#include <cstdint>
#include <cstring>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"

namespace esm::client {
namespace {

const char* Outcome(const esmc_answer& answer) {
  if (answer.status != ESMC_OK) return "failed";
  if (answer.rpc == ESMC_RPC_CLEAR_BACK_OFF) return "cleared";
  if (answer.rpc == ESMC_RPC_SHED_CONNECTION) return answer.shed ? "shed" : "keep";
  switch (answer.verdict) {
    case ESMC_VERDICT_ACCEPT: return "accept";
    case ESMC_VERDICT_REJECT: return "reject";
    case ESMC_VERDICT_STATUS: return "status";
    case ESMC_VERDICT_IGNORE: return "ignore";
    default: return "unknown";
  }
}

// These add nothing for a value that is absent.

// An APN is the UE's text, and must not pass for another field or line.
void Add(std::string& line, const char* key, const char* text) {
  if (*text == '\0') return;
  const std::string escaped = absl::CHexEscape(text);
  const char* quote = escaped == text && std::strpbrk(text, " =") == nullptr ? "" : "\"";
  absl::StrAppend(&line, " ", key, "=", quote, escaped, quote);
}

void Add(std::string& line, const char* key, uint32_t number) {
  if (number != 0) absl::StrAppend(&line, " ", key, "=", number);
}

void Add(std::string& line, const char* key, const esmc_back_off* timer) {
  if (timer == nullptr) return;
  absl::StrAppend(&line, " ", key, "=",
                  timer->deactivated ? "deactivated" : absl::StrCat(timer->seconds, "s"));
}

}  // namespace

std::string LogLine(const esmc_answer& answer) {
  std::string line = Outcome(answer);
  Add(line, "error", answer.error);
  Add(line, "records", answer.cleared);
  Add(line, "apn", answer.apn);
  Add(line, "activation_apn", answer.activation_apn);
  Add(line, "pdn_type", answer.pdn_type);
  Add(line, "replaces_bearer", answer.replaces_bearer_id);
  Add(line, "cause", answer.esm_cause);
  if (answer.rpc != ESMC_RPC_DECIDE_MOBILITY) Add(line, "back_off", answer.back_off);
  if (const esmc_re_attempt* allowed = answer.re_attempt) {
    Add(line, "other_rats", allowed->other_rats_allowed ? "yes" : "no");
    Add(line, "equivalent_plmns", allowed->equivalent_plmns_allowed ? "yes" : "no");
  }
  Add(line, "emm_cause", answer.emm_cause);
  Add(line, "t3402", answer.t3402);
  Add(line, "t3346", answer.t3346);
  Add(line, "by", answer.decided_by);
  Add(line, "capacity", answer.capacity);
  Add(line, "policy", answer.policy_version);
  Add(line, "fallback", answer.fallback_reason);
  for (size_t i = 0; i < answer.warnings.count; ++i) Add(line, "warning", answer.warnings.items[i]);
  return line;
}

}  // namespace esm::client
