#include "cli/replay/json_report.h"

#include <string_view>
#include <vector>

#include "absl/strings/ascii.h"
#include "nas/timer.h"
#include "nlohmann/json.hpp"
#include "policy/audit/verdict_word.h"

namespace esm::cli {
namespace {

using Json = nlohmann::ordered_json;

// A file's name need not be UTF-8, and a rule's name must not drive the terminal.
std::string Line(const Json& json) {
  return json.dump(-1, ' ', /*ensure_ascii=*/true, Json::error_handler_t::replace) + "\n";
}

Json TextOrNull(const std::string& text) { return text.empty() ? Json() : Json(text); }

// As a policy spells it: "PDN_TYPE_NON_IP" is "non_ip".
Json Word(const std::string& enumerator, std::string_view prefix) {
  if (!enumerator.starts_with(prefix) || enumerator.ends_with("_UNSPECIFIED")) return nullptr;
  return absl::AsciiStrToLower(enumerator.substr(prefix.size()));
}

void AddPlace(const Place& place, Json& json) {
  json["file"] = place.file;
  json[place.unit_name()] = place.number;
}

Json BackOffJson(const v1::DecideResponse& answer) {
  if (!answer.has_back_off()) return nullptr;
  const auto timer = nas::Timer3::FromOctet(answer.back_off().octet());
  Json json;
  json["octet"] = timer.octet();
  json["seconds"] = timer.deactivated() ? Json() : Json(absl::ToInt64Seconds(timer.duration()));
  json["deactivated"] = timer.deactivated();
  return json;
}

Json AnswerJson(const v1::DecideResponse& answer) {
  Json json;
  json["verdict"] = policy::VerdictWord(answer.verdict());
  json["esm_cause"] = static_cast<int>(answer.esm_cause());
  json["back_off"] = BackOffJson(answer);
  json["re_attempt"] = nullptr;
  if (answer.has_re_attempt()) {
    json["re_attempt"]["other_rats_allowed"] = answer.re_attempt().other_rats_allowed();
    json["re_attempt"]["equivalent_plmns_allowed"] = answer.re_attempt().equivalent_plmns_allowed();
  }
  json["apn"] = answer.apn();
  json["pdn_type"] = Word(v1::PdnType_Name(answer.pdn_type()), "PDN_TYPE_");
  json["decided_by"] = TextOrNull(answer.decided_by());
  return json;
}

void AddRequest(const policy::Request& request, Json& json) {
  const nas::Uplink& message = request.message;
  const auto procedure = message.kind == nas::UplinkKind::kRequest
                             ? static_cast<v1::Procedure>(message.procedure)
                             : v1::PROCEDURE_UNSPECIFIED;
  json["procedure"] = Word(v1::Procedure_Name(procedure), "PROCEDURE_");
  json["pti"] = message.pti;
  json["in_attach"] = message.in_attach;
  json["requested_apn"] = TextOrNull(message.apn);
  json["establishment_cause"] =
      Word(v1::EstablishmentCause_Name(request.source->access().establishment_cause()),
           "ESTABLISHMENT_CAUSE_");
  json["high_priority_access"] = request.high_priority_access();
  json["emergency"] = request.emergency();
  json["low_priority"] = message.low_priority;
}

Json BrokenRulesJson(const std::vector<policy::Ban>& broken_rules) {
  Json list = Json::array();
  for (const policy::Ban& ban : broken_rules) {
    Json& rule = list.emplace_back();
    rule["reason"] = ban.reason;
    rule["clause"] = ban.clause;
  }
  return list;
}

Json ChangeJson(const Change& change) {
  Json json;
  json["difference"] = Name(change.difference);
  json["apn"] = change.apn();
  json["requests"] = change.requests;
  json["subscribers"] = change.subscribers;
  json["old"] = AnswerJson(change.old_answer);
  json["new"] = AnswerJson(change.new_answer);
  AddPlace(change.place, json["first"]);
  json["first"]["imsi"] = TextOrNull(change.imsi);
  return json;
}

}  // namespace

std::string ToJsonLine(const Replayed& replayed) {
  const Exchange& exchange = replayed.exchange;
  Json json;
  AddPlace(exchange.place, json);
  json["time"] = absl::FormatTime("%Y-%m-%dT%H:%M:%E6SZ", exchange.time, absl::UTCTimeZone());
  json["imsi"] = TextOrNull(exchange.imsi);
  if (replayed.request) {
    AddRequest(*replayed.request, json);
    json.update(AnswerJson(replayed.ours));
  } else {
    json["error"] = std::string(replayed.error.message());
  }
  json["real"] = exchange.answer ? AnswerJson(*exchange.answer) : Json();
  if (exchange.emm_cause) json["real_emm_cause"] = *exchange.emm_cause;
  json["difference"] = replayed.difference ? Json(Name(*replayed.difference)) : Json();
  if (!replayed.unknown.empty()) json["unknown"] = replayed.unknown;
  json["broken_rules"] = BrokenRulesJson(replayed.broken_rules);
  json["notes"] = exchange.notes;
  for (const std::string& warning : replayed.ours.warnings()) json["notes"].push_back(warning);
  for (const std::string& step : replayed.ours.explanation().steps()) json["steps"].push_back(step);
  return Line(json);
}

std::string ToJsonLine(const DiffSummary& summary, const InputReport& input) {
  Json json;
  json["old_version"] = summary.old_version;
  json["new_version"] = summary.new_version;
  json["requests"] = summary.requests;
  json["changed"] = summary.changed;
  json["changed_subscribers"] = summary.changed_subscribers;
  json["unknown"] = summary.unknown.total;
  json["ciphered_messages"] = input.ciphered_messages;
  json["possible_requests"] = input.possible_requests;
  json["damaged_parts"] = input.damaged_parts;
  json["changes"] = Json::array();
  for (const Change& change : summary.changes) json["changes"].push_back(ChangeJson(change));
  return Line(json);
}

}  // namespace esm::cli
