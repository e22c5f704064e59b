#include "server/respond/responder.h"

#include <algorithm>
#include <span>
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
  Exchange& exchange = exchanges_.front();
  Read(message, exchange);
  if (!exchange.request.ok()) return exchange.request.status();
  Decide(exchange);
  exchange.response.AppendToString(&body_);
  Record(exchange);
  return absl::OkStatus();
}

// A few requests take each stage together, since the code of all stages outgrows the CPU's cache.
absl::Status Responder::DecideBatch(std::string_view message) {
  if (absl::Status split = SplitBatch(message, batch_); !split.ok()) return split;
  for (size_t first = 0; first < batch_.size(); first += exchanges_.size()) {
    const std::span group(exchanges_.data(), std::min(exchanges_.size(), batch_.size() - first));
    for (size_t i = 0; i < group.size(); ++i) Read(batch_[first + i], group[i]);
    for (Exchange& exchange : group) {
      if (const absl::Status& status = exchange.request.status(); status.ok()) {
        Decide(exchange);
      } else {
        CountError(status);
        exchange.response.set_error(std::string(status.message()));
        exchange.response.set_error_code(status.raw_code());
      }
    }
    for (const Exchange& exchange : group) {
      AppendToBatch(exchange.response, body_);
      Record(exchange);
    }
  }
  return absl::OkStatus();
}

void Responder::Read(std::string_view bytes, Exchange& exchange) const {
  exchange.bytes = bytes;
  exchange.response.Clear();
  const absl::Status parsed = Parse(bytes, exchange.source);
  exchange.request = parsed.ok() ? policy::ReadRequest(exchange.source) : parsed;
  if (overloaded_ && exchange.request.ok() && !exchange.request->emergency()) {
    exchange.request = Overloaded();
  }
  if (exchange.request.ok() && exchange.request->imsi) {
    node_.store->Prefetch(*exchange.request->imsi);
  }
}

void Responder::Decide(Exchange& exchange) {
  const bool dry_run = exchange.source.dry_run();
  reply_.urgent |= exchange.request->emergency();

  const policy::Moment moment = NextMoment();
  // The shadow goes first, so that it sees the state that the live policy will.
  std::optional<policy::Outcome> shadow;
  if (policies_->shadow != nullptr && !dry_run) shadow = DecideInShadow(exchange, moment);
  const policy::Outcome outcome =
      policy::Decide(*exchange.request, *policies_->live, state(), moment, exchange.response);

  if (outcome.change) node_.store->Apply(*outcome.change, now_);
  // A record that is repeated may itself be still on its way to the disk.
  reply_.needs_commit |= outcome.change || outcome.from_record;
  ++reply_.decided;
  if (!dry_run) Observe(exchange, outcome, shadow);
}

void Responder::Record(const Exchange& exchange) {
  const auto& [bytes, source, request, response] = exchange;
  if (tap_ == nullptr || !request.ok() || source.dry_run()) return;
  if (response.verdict() == v1::VERDICT_IGNORE) return;
  const std::string_view answer =
      std::string_view(body_).substr(body_.size() - response.GetCachedSize());
  tap_->Add({now_, *policies_->live, *request, response, bytes, answer});
}

policy::Outcome Responder::DecideInShadow(Exchange& exchange, const policy::Moment& moment) {
  shadow_response_.Clear();
  exchange.source.set_dry_run(true);
  policy::Outcome outcome =
      policy::Decide(*exchange.request, *policies_->shadow, state(), moment, shadow_response_);
  exchange.source.set_dry_run(false);
  return outcome;
}

void Responder::Observe(const Exchange& exchange, const policy::Outcome& outcome,
                        const std::optional<policy::Outcome>& shadow) {
  const v1::DecideResponse& response = exchange.response;
  node_.metrics.CountDecision(response, outcome);
  if (outcome.rule != nullptr) {
    const auto position = outcome.rule - policies_->live->rules.entries().data();
    policies_->edition->matches[position].fetch_add(1, std::memory_order_relaxed);
  }
  bool differs = false;
  if (shadow) {
    const policy::Difference difference = policy::Compare(response, shadow_response_);
    differs = difference != policy::Difference::kNone;
    node_.metrics.CountShadow(difference, *shadow);
    ++policies_->compared;
    if (differs) ++policies_->differed;
  }
  if (node_.decision_log != nullptr) {
    node_.decision_log->Add(now_, *exchange.request, response,
                            differs ? &shadow_response_ : nullptr);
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
