// The findings, for a program. Each function gives one line. Unlike the API's messages, these give
// causes as numbers and timers in seconds. Later releases keep the keys.
#pragma once

#include <string>

#include "cli/capture/exchange.h"
#include "cli/replay/findings.h"

namespace esm::cli {

// Requires an exchange with a request. Beside the place and the facts of the request, it has:
//   verdict, esm_cause, back_off, re_attempt, apn, pdn_type, decided_by
//                   The policy's answer. `esm_cause` is 0 if there is none.
//   error           In place of the request and that answer, if it cannot be decided.
//   real            The real answer with the same seven keys, or null.
//   real_emm_cause  Only for an ATTACH REJECT with no ESM message.
//   difference      none, verdict, cause, back_off, re_attempt or grant. It is null if `real` is,
//                   or if the request is unknown.
//   unknown         Only for an unknown request: the reason.
//   broken_rules    The reason and clause of each inclusion rule that the real answer broke.
//   notes, steps    What the request lacked, and with --explain the steps.
std::string ToJsonLine(const Replayed& replayed);

// The totals, and `changes`: for each kind of change, its counts and its first request with the
// `old` and `new` answers. `possible_requests` are the ciphered messages that may be requests.
std::string ToJsonLine(const DiffSummary& summary, const InputReport& input);

}  // namespace esm::cli
