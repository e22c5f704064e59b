#include "server/recall/event.h"

#include <array>
#include <cstring>

#include "server/recall/texts.h"

namespace esm::recall {
namespace {

// Far above a request with a full subscription and eleven connections.
constexpr size_t kLongestPart = 4096;

constexpr std::array kParts = {&Event::apn, &Event::decided_by, &Event::request, &Event::response,
                               &Event::form};

struct Header {
  Event::Facts facts;
  std::array<uint16_t, kParts.size()> sizes;
};

Event::Facts FactsOf(const Decided& decided) {
  const policy::Request& request = decided.request;
  const v1::DecideResponse& response = decided.response;
  Event::Facts facts = {
      .unix_millis = absl::ToUnixMillis(decided.time),
      .imsi = request.imsi ? request.imsi->packed() : 0,
      .imei = request.imei ? request.imei->packed() : 0,
      .goal = Texts::IdOf(response.apn()) + static_cast<uint32_t>(request.message.procedure),
      .timer = static_cast<uint8_t>(response.back_off().octet()),
      .cause = static_cast<uint8_t>(response.esm_cause()),
      .refused = response.verdict() != v1::VERDICT_ACCEPT,
      .wants = !request.releases(),
      .secured = policy::CircumstancesOf(request).secured,
      .apn_unreadable = request.message.apn_unreadable,
  };
  for (const nas::Digits plmn : decided.policy.home_plmns) {
    if (request.imsi && request.imsi->StartsWith(plmn)) facts.plmn_size = plmn.size();
  }
  facts.apn_in_policy = facts.refused && decided.policy.apns.contains(request.message.apn);
  return facts;
}

std::string FormOf(const policy::Request& request) {
  const nas::Uplink& message = request.message;
  if (message.kind != nas::UplinkKind::kRequest || !message.fault.empty()) return {};
  v1::EsmRequest typed = policy::TypedForm(message);
  typed.clear_apn();
  typed.clear_pti();
  typed.clear_traffic_flow_aggregate();
  // The APN of an ESM INFORMATION RESPONSE is in the message by now.
  typed.set_esm_information_transfer(request.information_missing);
  return typed.SerializeAsString();
}

}  // namespace

void AppendEvent(const Decided& decided, std::string& events) {
  Event event = {.facts = FactsOf(decided),
                 .apn = decided.request.message.apn,
                 .request = decided.request_bytes};
  std::string form;
  if (event.facts.refused) {
    form = FormOf(decided.request);
    event.decided_by = decided.response.decided_by();
    event.response = decided.response_bytes;
    event.form = form;
  }
  Header header = {event.facts, {}};
  for (size_t i = 0; i < kParts.size(); ++i) {
    std::string_view& part = event.*kParts[i];
    if (part.size() > kLongestPart) part = {};
    header.sizes[i] = part.size();
  }
  events.append(reinterpret_cast<const char*>(&header), sizeof header);
  for (const auto part : kParts) events.append(event.*part);
}

Event TakeEvent(std::string_view& events) {
  Header header;
  std::memcpy(&header, events.data(), sizeof header);
  events.remove_prefix(sizeof header);
  Event event = {header.facts};
  for (size_t i = 0; i < kParts.size(); ++i) {
    event.*kParts[i] = events.substr(0, header.sizes[i]);
    events.remove_prefix(header.sizes[i]);
  }
  return event;
}

}  // namespace esm::recall
