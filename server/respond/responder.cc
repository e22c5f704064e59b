#include "server/respond/responder.h"

#include <utility>

#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "policy/audit/difference.h"
#include "policy/decision/decide.h"
#include "server/node/selector.h"
#include "server/respond/batch.h"

namespace esm::server {
namespace {

absl::Status Parse(std::string_view bytes, google::protobuf::MessageLite& message) {
  if (message.ParseFromArray(bytes.data(), bytes.size())) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrFormat(
      "the message is not an %s, or one of its strings is not UTF-8", message.GetTypeName()));
}

absl::Status Overloaded() {
  return absl::ResourceExhaustedError("esmd is overloaded: it holds --max-pending requests");
}

}  // namespace

Responder::Responder(Node& node)
    : node_(node),
      tap_(node.recorder->NewTap()),
      policy_reader_(*node.policies),
      random_(std::random_device()()) {}

Reply Responder::Respond(Rpc rpc, std::string_view message, bool overloaded) {
  policies_ = &policy_reader_.Get();
  now_ = absl::Now();
  overloaded_ = overloaded;
  reply_ = {};
  body_.clear();
  reply_.status = Dispatch(rpc, message);
  if (!reply_.status.ok()) CountError(reply_.status);
  reply_.body = body_;
  return std::move(reply_);
}

absl::Status Responder::Dispatch(Rpc rpc, std::string_view message) {
  switch (rpc) {
    case Rpc::kDecideStream: return DecideBatch(message);
    case Rpc::kClearBackOff: return overloaded_ ? Overloaded() : ClearBackOff(message);
    case Rpc::kShedConnection: return overloaded_ ? Overloaded() : ShedConnection(message);
    case Rpc::kDecideMobility:
      // It is called when the network is in trouble, and its answer costs no more than a refusal.
      return DecideMobility(message);
    case Rpc::kDecide: break;
  }
  absl::Status status = Decide(message);
  if (status.ok()) response_.AppendToString(&body_);
  Record(message);
  return status;
}

absl::Status Responder::DecideBatch(std::string_view message) {
  if (absl::Status split = SplitBatch(message, batch_); !split.ok()) return split;
  for (const std::string_view request : batch_) {
    if (const absl::Status status = Decide(request); !status.ok()) {
      CountError(status);
      response_.set_error(std::string(status.message()));
      response_.set_error_code(status.raw_code());
    }
    AppendToBatch(response_, body_);
    Record(request);
  }
  return absl::OkStatus();
}

absl::Status Responder::Decide(std::string_view message) {
  response_.Clear();
  if (absl::Status parsed = Parse(message, request_); !parsed.ok()) return parsed;
  absl::StatusOr<policy::Request> request = policy::ReadRequest(request_);
  if (!request.ok()) return request.status();
  const bool emergency = request->emergency();
  if (overloaded_ && !emergency) return Overloaded();
  reply_.urgent |= emergency;

  const policy::Moment moment = NextMoment();
  // The shadow goes first, so that it sees the state that the live policy will.
  std::optional<policy::Outcome> shadow;
  if (policies_->shadow != nullptr && !request_.dry_run()) {
    shadow = DecideInShadow(*request, moment);
  }
  const policy::Outcome outcome =
      policy::Decide(*request, *policies_->live, state(), moment, response_);

  if (outcome.change) node_.store->Apply(*outcome.change, now_);
  // A record that is repeated may itself be still on its way to the disk.
  reply_.needs_commit |= outcome.change || outcome.from_record;
  ++reply_.decided;
  if (request_.dry_run()) return absl::OkStatus();
  Observe(*request, outcome, shadow);
  if (tap_ != nullptr && response_.verdict() != v1::VERDICT_IGNORE)
    to_record_ = *std::move(request);
  return absl::OkStatus();
}

void Responder::Record(std::string_view request_bytes) {
  if (!to_record_) return;
  const std::string_view answer =
      std::string_view(body_).substr(body_.size() - response_.GetCachedSize());
  tap_->Add({now_, *policies_->live, *to_record_, response_, request_bytes, answer});
  to_record_.reset();
}

policy::Outcome Responder::DecideInShadow(const policy::Request& request,
                                          const policy::Moment& moment) {
  shadow_response_.Clear();
  request_.set_dry_run(true);
  policy::Outcome outcome =
      policy::Decide(request, *policies_->shadow, state(), moment, shadow_response_);
  request_.set_dry_run(false);
  return outcome;
}

void Responder::Observe(const policy::Request& request, const policy::Outcome& outcome,
                        const std::optional<policy::Outcome>& shadow) {
  node_.metrics.CountDecision(response_, outcome);
  if (outcome.rule != nullptr) {
    const auto position = outcome.rule - policies_->live->rules.entries().data();
    policies_->edition->matches[position].fetch_add(1, std::memory_order_relaxed);
  }
  bool differs = false;
  if (shadow) {
    const policy::Difference difference = policy::Compare(response_, shadow_response_);
    differs = difference != policy::Difference::kNone;
    node_.metrics.CountShadow(difference, *shadow);
    ++policies_->compared;
    if (differs) ++policies_->differed;
  }
  if (node_.decision_log != nullptr) {
    node_.decision_log->Add(now_, request, response_, differs ? &shadow_response_ : nullptr);
  }
}

absl::Status Responder::ClearBackOff(std::string_view message) {
  v1::ClearBackOffRequest request;
  if (absl::Status parsed = Parse(message, request); !parsed.ok()) return parsed;
  // Unlike the operator, an MME must name the subscriber.
  if (const auto imsi = policy::ReadImsi(request.imsi()); !imsi.ok()) return imsi.status();
  const absl::StatusOr<storage::Selector> selector = ReadSelector(request.imsi(), request.apn());
  if (!selector.ok()) return selector.status();

  v1::ClearBackOffResponse response;
  response.set_cleared(node_.store->Clear(*selector, now_));
  response.AppendToString(&body_);
  reply_.needs_commit = true;
  ++reply_.decided;
  return absl::OkStatus();
}

absl::Status Responder::ShedConnection(std::string_view message) {
  v1::ShedConnectionRequest request;
  if (absl::Status parsed = Parse(message, request); !parsed.ok()) return parsed;
  v1::ShedConnectionResponse response;
  const absl::StatusOr<std::optional<policy::RecordChange>> change =
      policy::ShedConnection(request, *policies_->live, node_.store.get(), NextMoment(), response);
  if (!change.ok()) return change.status();

  if (*change) node_.store->Apply(**change, now_);
  if (!request.dry_run()) node_.metrics.CountShed(response);
  response.AppendToString(&body_);
  reply_.needs_commit = response.shed();
  ++reply_.decided;
  return absl::OkStatus();
}

absl::Status Responder::DecideMobility(std::string_view message) {
  v1::DecideMobilityRequest request;
  if (absl::Status parsed = Parse(message, request); !parsed.ok()) return parsed;
  v1::DecideMobilityResponse response;
  absl::Status status = policy::DecideMobility(request, *policies_->live, NextMoment(), response);
  if (!status.ok()) return status;

  node_.metrics.CountMobility(response);
  reply_.urgent = request.emergency();
  response.AppendToString(&body_);
  ++reply_.decided;
  return absl::OkStatus();
}

void Responder::CountError(const absl::Status& status) {
  node_.metrics.CountError(absl::IsResourceExhausted(status) ? RequestError::kOverload
                                                             : RequestError::kInvalid);
}

}  // namespace esm::server
