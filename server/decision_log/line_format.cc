#include "server/decision_log/line_format.h"

#include <tuple>

#include "policy/audit/log_entry.h"
#include "server/decision_log/json_writer.h"

namespace esm::server {
namespace {

template <typename Message>
bool AppendMember(std::string_view key, std::string_view message, std::string& json) {
  static const auto* const writer = new JsonWriter(*Message::descriptor());
  json += key;
  return writer->Append(message, json);
}

}  // namespace

// The members are those of DecisionLogEntry. Filling one in would mean parsing the responses.
std::string_view LineFormat::LineOf(const SerializedDecision& decision) {
  const timespec since_epoch = absl::ToTimespec(decision.time);
  entry_.mutable_time()->set_seconds(since_epoch.tv_sec);
  entry_.mutable_time()->set_nanos(since_epoch.tv_nsec / 1000 * 1000);
  // The server has parsed these bytes before.
  std::ignore =
      entry_.mutable_request()->ParseFromArray(decision.request.data(), decision.request.size());
  policy::Redact(entry_);
  if (pseudonyms_) policy::Mask(*pseudonyms_, entry_);
  entry_.request().SerializeToString(&request_);

  line_.clear();
  bool whole = AppendMember<google::protobuf::Timestamp>(
                   R"({"time":)", entry_.time().SerializeAsString(), line_) &&
               AppendMember<v1::DecideRequest>(R"(,"request":)", request_, line_) &&
               AppendMember<v1::DecideResponse>(R"(,"response":)", decision.response, line_);
  if (entry_.masked()) line_ += R"(,"masked":true)";
  if (!decision.shadow.empty()) {
    whole &= AppendMember<v1::DecideResponse>(R"(,"shadow_response":)", decision.shadow, line_);
  }
  if (entry_.masked()) line_.append(R"(,"key_id":")").append(entry_.key_id()) += '"';
  line_ += "}\n";
  return whole ? line_ : std::string_view();
}

}  // namespace esm::server
