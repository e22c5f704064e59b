// esmctl decode
#include <iostream>

#include "absl/strings/str_format.h"
#include "cli/command/command.h"
#include "cli/command/flag_reader.h"
#include "cli/command/output.h"
#include "cli/inspect/answer_text.h"
#include "cli/inspect/pasted_hex.h"
#include "nas/downlink.h"
#include "nas/tft.h"
#include "nas/uplink.h"
#include "nas/wire.h"
#include "nlohmann/json.hpp"
#include "policy/gate/inclusion.h"
#include "policy/ue/ue.h"

namespace esm::cli {
namespace {

using Json = nlohmann::ordered_json;

// A message's fields, in both of the forms that can be printed.
class Decoded {
 public:
  explicit Decoded(const std::string& name) : name_(name), json_({{"message", name}}) {}

  void Add(const std::string& key, Json value, std::string_view label, std::string text) {
    json_[key] = std::move(value);
    lines_.emplace_back(label, std::move(text));
  }
  void AddNumber(const std::string& key, std::string_view label, int number) {
    Add(key, number, label, std::to_string(number));
  }
  void AddText(const std::string& key, std::string_view label, std::string_view text) {
    if (!text.empty()) Add(key, text, label, ShowName(text));
  }
  void AddFlag(const std::string& key, std::string_view label, bool set) {
    Add(key, set, label, set ? "yes" : "");
  }
  void AddCause(nas::Cause cause) {
    Add("esm_cause", nas::Number(cause), "ESM cause", nas::Describe(cause));
  }

  void AddEmmCause(int cause) { Add("emm_cause", cause, "EMM cause", DescribeEmmCause(cause)); }

  template <nas::TimerCoding kCoding>
  void AddTimer(std::string_view label, std::optional<nas::Timer<kCoding>> timer,
                const std::string& key = "back_off") {
    if (!timer) return;
    Json value = {{"octet", timer->octet()}, {"deactivated", timer->deactivated()}};
    if (!timer->deactivated()) value["seconds"] = absl::ToInt64Seconds(timer->duration());
    Add(key, value, label, nas::Describe(timer->duration()));
  }

  void AddBrokenRules(const std::vector<policy::Ban>& broken) {
    json_["broken_rules"] = Json::array();
    for (const policy::Ban& ban : broken) {
      json_["broken_rules"].push_back({{"reason", ban.reason}, {"clause", ban.clause}});
      lines_.emplace_back("ILLEGAL", ban.ToString());
    }
  }

  void AddForecast(const v1::UeForecast& forecast) {
    json_["ue_forecast"] = Json::parse(ToJson(forecast));
    forecast_ = forecast;
  }

  void Print(std::string_view pdu, bool json) {
    if (const size_t size = nas::CountPadding(pdu); size > 0) {
      Add("padding", size, "padding", DescribePadding(pdu));
    }
    if (json) {
      std::cout << json_.dump() << '\n';
      return;
    }
    std::cout << name_ << '\n';
    for (const auto& [label, text] : lines_) PrintField(std::cout, label, text);
    if (forecast_) PrintForecast(std::cout, *forecast_);
  }

 private:
  std::string name_;
  Json json_;
  std::vector<std::pair<std::string_view, std::string>> lines_;
  std::optional<v1::UeForecast> forecast_;
};

std::string NameOf(const nas::Uplink& message) {
  switch (message.kind) {
    case nas::UplinkKind::kRequest:
      return absl::StrFormat("%s REQUEST", nas::Name(message.procedure));
    case nas::UplinkKind::kInformationResponse: return "ESM INFORMATION RESPONSE";
    case nas::UplinkKind::kDataTransport: return "ESM DATA TRANSPORT";
    case nas::UplinkKind::kDummy: return "ESM DUMMY MESSAGE";
    default: return absl::StrFormat("ESM message of type %02X", message.message_type);
  }
}

void AddRequestFields(const nas::Uplink& request, Decoded& decoded) {
  if (request.procedure == nas::Procedure::kPdnConnectivity) {
    if (request.pdn_type) decoded.AddText("pdn_type", "PDN type", nas::Name(*request.pdn_type));
    decoded.AddText("request_type", "request type", nas::Name(request.request_type));
    decoded.AddFlag("esm_information_transfer", "transfer flag", request.esm_information_transfer);
  } else {
    decoded.AddNumber("eps_bearer_id", "bearer", request.bearer_id);
  }
  decoded.AddFlag("low_priority", "low priority", request.low_priority);
  if (request.qci != 0) decoded.AddNumber("qci", "QCI", request.qci);
  if (request.cause) decoded.AddCause(*request.cause);
  decoded.AddText("traffic_flow_aggregate", "TFT", Hex(request.traffic_flow_aggregate));

  std::string_view fault = request.fault;
  if (fault.empty() && !request.traffic_flow_aggregate.empty()) {
    const auto tft =
        nas::CheckTrafficFlowAggregate(request.traffic_flow_aggregate, request.procedure);
    if (tft) fault = tft->reason;
  }
  decoded.AddText("fault", "FAULTY", fault);
}

Decoded DecodeUplink(const nas::Uplink& message) {
  Decoded decoded(NameOf(message));
  decoded.AddFlag("in_attach", "in attach", message.in_attach);
  decoded.AddNumber("pti", "PTI", message.pti);
  if (message.header_bearer_id != 0) {
    decoded.AddNumber("header_bearer_id", "header bearer", message.header_bearer_id);
  }
  decoded.AddText("apn", "APN", message.apn);
  decoded.AddFlag("apn_unreadable", "APN unreadable", message.apn_unreadable);
  if (message.kind == nas::UplinkKind::kRequest) AddRequestFields(message, decoded);
  return decoded;
}

struct DownlinkDecoder {
  Decoded Describe(const nas::Reject& reject, bool in_attach) const {
    Decoded decoded(absl::StrFormat("%s REJECT", nas::Name(reject.procedure)));
    decoded.AddFlag("in_attach", "in attach", in_attach);
    decoded.AddNumber("pti", "PTI", reject.pti);
    decoded.AddCause(reject.cause);
    decoded.AddTimer("back-off", reject.ies.back_off);
    if (const auto& bits = reject.ies.re_attempt) {
      decoded.Add("re_attempt",
                  {{"other_rats_allowed", bits->other_rats_allowed},
                   {"equivalent_plmns_allowed", bits->equivalent_plmns_allowed}},
                  "re-attempt", cli::Describe(*bits));
    }
    decoded.AddBrokenRules(policy::BrokenRules(
        reject, {release, reject.procedure, ue.emergency, ue.high_priority_access}));
    return decoded;
  }

  Decoded operator()(const nas::Reject& reject) const {
    Decoded decoded = Describe(reject, /*in_attach=*/false);
    decoded.AddForecast(policy::Forecast(reject, ue));
    return decoded;
  }

  Decoded operator()(const nas::AttachReject& message) const {
    Decoded decoded = Describe(message.reject, /*in_attach=*/true);
    decoded.AddEmmCause(message.emm_cause);
    decoded.AddTimer("T3402", message.t3402, "t3402");
    decoded.AddForecast(policy::Forecast(message, ue));
    return decoded;
  }

  Decoded operator()(const nas::Status& message) const {
    Decoded decoded("ESM STATUS");
    decoded.AddNumber("pti", "PTI", message.pti);
    decoded.AddNumber("eps_bearer_id", "bearer", message.bearer_id);
    decoded.AddCause(message.cause);
    return decoded;
  }

  Decoded operator()(const nas::Deactivation& message) const {
    Decoded decoded("DEACTIVATE EPS BEARER CONTEXT REQUEST");
    decoded.AddNumber("pti", "PTI", message.pti);
    decoded.AddNumber("eps_bearer_id", "bearer", message.bearer_id);
    decoded.AddCause(message.cause);
    decoded.AddTimer("T3396", message.t3396);
    decoded.AddBrokenRules(policy::BrokenRules(message));
    return decoded;
  }

  Decoded operator()(const nas::MobilityReject& message) const {
    using enum nas::MobilityProcedure;
    Decoded decoded(message.procedure == kAttach    ? "ATTACH REJECT"
                    : message.procedure == kService ? "SERVICE REJECT"
                                                    : "TRACKING AREA UPDATE REJECT");
    decoded.AddEmmCause(message.emm_cause);
    decoded.AddTimer("T3346", message.t3346);
    decoded.AddTimer("T3402", message.t3402, "t3402");
    decoded.AddForecast(policy::Forecast(message, ue));
    return decoded;
  }

  policy::Release release;
  policy::UeCircumstances ue;
};

class Decode final : public Command {
 public:
  Help help() const override {
    return {
        "decode",
        "Print a NAS message; for a reject, also the rules it breaks and what the UE does next.",
        {"esmctl decode 02 05 D1 1A 37 01 A5",
         "esmctl decode --unprotected 0744137800070201d11a3701a5"}};
  }

  std::vector<Flag> flags() override {
    return {{"HEX", "", &hex_, "The deciphered message; - reads it from standard input", true},
            release_.flag(),
            {"--emergency", "", &ue_.emergency, "It answers an emergency request"},
            {"--high-priority-access", "", &ue_.high_priority_access,
             "The UE came with that RRC cause"},
            {"--low-priority", "", &ue_.low_priority, "It answers a low-priority request"},
            {"--unprotected", "", &ue_.unprotected, "It went out without integrity protection"},
            {"--ue-release", "N", &ue_release_, "The UE's 3GPP release"}};
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    const absl::StatusOr<policy::Release> release = release_.Get();
    if (!release.ok()) return release.status();
    FlagReader reader;
    reader.CheckRange("--ue-release", ue_release_, UINT8_MAX);
    if (!reader.status().ok()) return reader.status();
    if (ue_release_) ue_.release = *ue_release_;
    const absl::StatusOr<std::string> pdu = ReadHexArguments(hex_);
    if (!pdu.ok()) return UsageError(std::string(pdu.status().message()));

    if (const auto downlink = nas::ReadDownlink(*pdu)) {
      std::visit(DownlinkDecoder{*release, ue_}, *downlink).Print(*pdu, json);
      return ExitCode::kSuccess;
    }
    const nas::Uplink uplink = nas::ReadUplink(*pdu);
    if (uplink.kind == nas::UplinkKind::kUnreadable) {
      return absl::InvalidArgumentError(absl::StrFormat("cannot decode it: %s", uplink.fault));
    }
    DecodeUplink(uplink).Print(*pdu, json);
    return ExitCode::kSuccess;
  }

 private:
  std::vector<std::string> hex_;
  ReleaseFlag release_;
  policy::UeCircumstances ue_;
  std::optional<int64_t> ue_release_;
};

const Registration<Decode> kDecode;

}  // namespace
}  // namespace esm::cli
