#include "cli/capture/capture.h"

#include <deque>
#include <map>
#include <memory>
#include <utility>
#include <variant>

#include "absl/strings/str_format.h"
#include "cli/capture/message_types.h"
#include "cli/capture/s1ap.h"
#include "cli/capture/ue_directory.h"
#include "nas/downlink.h"
#include "nas/uplink.h"
#include "policy/api_values.h"

namespace esm::cli {
namespace {

// Longer than an attach may take on NB-IoT: T3410 with the 240 s of 4.7.
constexpr absl::Duration kLongestWait = absl::Minutes(5);

v1::DecideResponse Answer(v1::Verdict verdict, int cause) {
  v1::DecideResponse answer;
  answer.set_verdict(verdict);
  answer.set_esm_cause(static_cast<v1::EsmCause>(cause));
  return answer;
}

v1::DecideResponse Answer(const nas::Reject& reject) {
  v1::DecideResponse answer;
  policy::WriteReject(reject, /*in_attach=*/false, answer);
  return answer;
}

// The network accepts a request by starting a procedure of its own under the same PTI.
bool IsAccept(const NasPdu& pdu) {
  return pdu.pti &&
         (pdu.esm_type == kActivateDefaultBearer || pdu.esm_type == kActivateDedicatedBearer ||
          pdu.esm_type == kModifyBearer || pdu.esm_type == kDeactivateBearer);
}

class Joiner {
 public:
  Joiner(std::string path, const ExchangeSink& sink, InputReport& report)
      : path_(std::move(path)), sink_(sink), report_(report) {}

  void Read(const S1apMessage& message) {
    ++report_.s1ap_messages;
    EmitUpTo(message.time - kLongestWait);
    const std::shared_ptr<Ue> ue = directory_.Follow(message);
    if (ue == nullptr) return;
    const Direction direction = DirectionOf(message);
    for (const NasPdu& pdu : message.nas) {
      if (ue->subscriber->IsCiphered(pdu)) {
        ++report_.ciphered_messages;
        continue;
      }
      directory_.Identify(pdu, direction, *ue);
      if (direction == Direction::kUplink) {
        ReadUplink(message, pdu, ue);
      } else {
        ReadDownlink(message, pdu, ue);
      }
      ue->subscriber->FollowBearers(pdu);
    }
  }

  // Gives up on the requests from before `time`.
  void EmitUpTo(absl::Time time) {
    for (; !waiting_.empty(); waiting_.pop_front()) {
      Waiting& first = waiting_.front();
      if (first.open && first.exchange.time >= time) return;
      Close(first);
      AddIdentity(*first.ue, first.exchange);
      sink_(std::move(first.exchange));
    }
  }

 private:
  struct Waiting {
    Exchange exchange;
    std::shared_ptr<Ue> ue;
    int pti = 0;
    bool in_attach = false;
    // Its answer may still come.
    bool open = false;
  };

  Waiting& Add(const S1apMessage& message, const std::shared_ptr<Ue>& ue) {
    return waiting_.emplace_back(
        Waiting{{{path_, Place::Unit::kFrame, message.frame}, message.time}, ue});
  }

  Waiting* FindOpen(const Ue& ue, int pti) {
    const auto found = open_.find({&ue, pti});
    return found == open_.end() ? nullptr : found->second;
  }

  void Close(Waiting& waiting) {
    if (waiting.open) open_.erase({waiting.ue.get(), waiting.pti});
    waiting.open = false;
  }

  void ReadUplink(const S1apMessage& message, const NasPdu& pdu, const std::shared_ptr<Ue>& ue) {
    const std::string& bytes =
        pdu.emm_type == kControlPlaneServiceRequest ? pdu.esm_container : pdu.bytes;
    const nas::Uplink uplink = nas::ReadUplink(bytes);
    Waiting* const earlier = FindOpen(*ue, uplink.pti);
    if (uplink.kind == nas::UplinkKind::kInformationResponse && earlier != nullptr) {
      earlier->exchange.request->set_esm_information_response(bytes);
    }
    if (uplink.kind != nas::UplinkKind::kRequest) return;

    if (earlier != nullptr) Close(*earlier);
    Waiting& waiting = Add(message, ue);
    waiting.pti = uplink.pti;
    waiting.in_attach = uplink.in_attach;
    waiting.open = true;
    open_[{ue.get(), uplink.pti}] = &waiting;
    waiting.exchange.request.emplace().set_nas_pdu(bytes);
    AddContext(uplink, *ue, waiting.exchange);
  }

  // What the MME knew when the request came.
  static void AddContext(const nas::Uplink& uplink, const Ue& ue, Exchange& exchange) {
    Subscriber& subscriber = *ue.subscriber;
    v1::DecideRequest& request = *exchange.request;
    if (uplink.in_attach) {
      subscriber.connections.clear();
      subscriber.attach_seen = true;
      subscriber.attached_for_emergency = nas::IsEmergency(uplink.request_type);
    }
    if (uplink.procedure == nas::Procedure::kPdnConnectivity) {
      subscriber.asked_for_emergency = nas::IsEmergency(uplink.request_type);
      subscriber.asked_at_low_priority = uplink.low_priority;
    }
    *request.mutable_access() = ue.access;
    request.mutable_access()->set_attached_for_emergency(subscriber.attached_for_emergency &&
                                                         !uplink.in_attach);
    request.mutable_connections()->Add(subscriber.connections.begin(),
                                       subscriber.connections.end());
    if (!subscriber.attach_seen) {
      exchange.notes.emplace_back("the capture lacks the attach, so connections may be missing");
    }
  }

  // What it may have learned only afterwards.
  void AddIdentity(const Ue& ue, Exchange& exchange) {
    Subscriber& subscriber = *ue.subscriber;
    exchange.imsi = subscriber.imsi;
    if (!exchange.request) return;
    v1::DecideRequest& request = *exchange.request;
    request.set_imsi(subscriber.imsi);
    request.set_imei(subscriber.imei);
    if (subscriber.lte_m) request.mutable_access()->set_rat(v1::RAT_LTE_M);
    if (!subscriber.imsi.empty()) return;
    if (subscriber.stand_in.empty()) {
      const std::string& plmn = ue.access.serving_plmn();
      subscriber.stand_in =
          absl::StrFormat("%s%d", plmn.empty() ? "00000" : plmn, --stand_in_msin_);
    }
    request.set_imsi(subscriber.stand_in);
    exchange.notes.emplace_back("the capture lacks the IMSI; judged as one of the serving PLMN");
  }

  void ReadDownlink(const S1apMessage& message, const NasPdu& pdu, const std::shared_ptr<Ue>& ue) {
    if (IsAccept(pdu)) {
      // Of these messages, only this one has a cause that tells of the request (6.2.2).
      const int cause = pdu.esm_type == kActivateDefaultBearer ? pdu.esm_cause.value_or(0) : 0;
      return Settle(FindOpen(*ue, *pdu.pti), Answer(v1::VERDICT_ACCEPT, cause));
    }
    const std::optional<nas::Downlink> downlink = nas::ReadDownlink(pdu.bytes);
    if (!downlink) return;
    if (const auto* reject = std::get_if<nas::Reject>(&*downlink)) {
      ReadReject(message, pdu, *reject, ue);
    } else if (const auto* attach = std::get_if<nas::AttachReject>(&*downlink)) {
      ReadReject(message, pdu, attach->reject, ue);
    } else if (const auto* status = std::get_if<nas::Status>(&*downlink)) {
      Settle(FindOpen(*ue, status->pti), Answer(v1::VERDICT_STATUS, nas::Number(status->cause)));
    } else if (const auto* mobility = std::get_if<nas::MobilityReject>(&*downlink)) {
      ReadMobilityReject(*mobility, *ue);
    }
  }

  void ReadReject(const S1apMessage& message, const NasPdu& pdu, const nas::Reject& reject,
                  const std::shared_ptr<Ue>& ue) {
    Waiting* waiting = FindOpen(*ue, reject.pti);
    if (waiting == nullptr) {
      waiting = &Add(message, ue);
      waiting->exchange.high_priority_access =
          ue->access.establishment_cause() == v1::ESTABLISHMENT_CAUSE_HIGH_PRIORITY_ACCESS;
    } else if (pdu.bytes.front() >> 4 == 0) {
      waiting->exchange.request->mutable_access()->set_unprotected(true);
    }
    Settle(waiting, Answer(reject));
  }

  void ReadMobilityReject(const nas::MobilityReject& reject, const Ue& ue) {
    if (reject.procedure != nas::MobilityProcedure::kAttach) return;
    for (auto each = open_.lower_bound({&ue, 0}); each != open_.end() && each->first.first == &ue;
         ++each) {
      if (!each->second->in_attach) continue;
      each->second->exchange.emm_cause = reject.emm_cause;
      return Close(*each->second);
    }
  }

  void Settle(Waiting* waiting, v1::DecideResponse answer) {
    if (waiting == nullptr) return;
    waiting->exchange.answer = std::move(answer);
    Close(*waiting);
  }

  const std::string path_;
  const ExchangeSink& sink_;
  InputReport& report_;
  UeDirectory directory_;
  // In the order of the requests.
  std::deque<Waiting> waiting_;
  // By UE and PTI.
  std::map<std::pair<const Ue*, int>, Waiting*> open_;
  // From the top down, where operators' ranges seldom lie.
  int stand_in_msin_ = 1'000'000'000;
};

}  // namespace

absl::Status ReadCapture(const std::string& path, const ExchangeSink& sink, InputReport& report) {
  const int64_t before = report.s1ap_messages;
  Joiner joiner(path, sink, report);
  absl::Status status = ReadS1ap(path, [&joiner](const auto& message) { joiner.Read(message); });
  joiner.EmitUpTo(absl::InfiniteFuture());
  if (report.s1ap_messages == before) {
    return status.ok() ? absl::InvalidArgumentError(path + " holds no S1AP messages") : status;
  }
  // A capture that is still being written, or was cut off, is good up to there.
  if (!status.ok()) report.warnings.emplace_back(status.message());
  return absl::OkStatus();
}

}  // namespace esm::cli
