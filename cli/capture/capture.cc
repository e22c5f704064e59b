// What a capture tells of a request:
// - The IMSI and IMEI come from the attach, an identity response or a security mode complete, and
//   are followed through idle mode and handovers. An IMSI of the serving PLMN stands in for none.
// - NB-IoT shows in the eNB's S1 setup, and LTE-M in the UE's capability indication.
// - Connections come from activations, deactivations, radio bearers that failed or were released,
//   and the bearer status of a tracking area update or a service request.
// - With no security mode command in the capture, a message counts as ciphered unless tshark
//   decodes it without complaint. NAS inside RRC messages is not read.
#include "cli/capture/capture.h"

#include <deque>
#include <map>
#include <memory>
#include <utility>
#include <variant>

#include "absl/strings/str_format.h"
#include "cli/capture/device_trace.h"
#include "cli/capture/s1ap.h"
#include "cli/capture/ue_directory.h"
#include "nas/downlink.h"
#include "nas/message_types.h"
#include "nas/uplink.h"
#include "policy/api/values.h"
#include "policy/request/request.h"

namespace esm::cli {
namespace {

// Longer than an attach may take on NB-IoT: T3410 with the 240 s of 4.7.
constexpr absl::Duration kLongestWait = absl::Minutes(5);

v1::DecideResponse ResponseOf(v1::Verdict verdict, int cause) {
  v1::DecideResponse answer;
  answer.set_verdict(verdict);
  answer.set_esm_cause(static_cast<v1::EsmCause>(cause));
  return answer;
}

v1::DecideResponse ResponseOf(const nas::Reject& reject) {
  v1::DecideResponse answer;
  policy::WriteReject(reject, answer);
  return answer;
}

// The network accepts a request by starting a procedure of its own under the same PTI.
bool IsAccept(const NasPdu& pdu) {
  return pdu.pti && (pdu.esm_type == nas::kActivateDefaultBearer ||
                     pdu.esm_type == nas::kActivateDedicatedBearer ||
                     pdu.esm_type == nas::kModifyBearer || pdu.esm_type == nas::kDeactivateBearer);
}

class Joiner {
 public:
  Joiner(const ExchangeSink& sink, InputReport& report) : sink_(sink), report_(report) {}

  void Read(const S1apMessage& message) {
    EmitUpTo(message.time - kLongestWait);
    if (message.cut_short) {
      return NoteDamage(message, "the capture has only its start; capture whole packets (-s 0)");
    }
    const std::shared_ptr<S1Connection> ue = directory_.Follow(message);
    if (ue == nullptr) return;
    // A device's trace may keep the security header of a message that it has deciphered.
    if (message.from_device_trace) ue->subscriber->ciphering.reset();
    const Direction direction = *DirectionOf(message);
    for (const NasPdu& pdu : message.nas) {
      if (ue->subscriber->IsCiphered(pdu)) {
        CountCiphered(pdu, direction, *ue);
        continue;
      }
      if (pdu.incomplete) {
        NoteDamage(message, "tshark cannot read it to its end");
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
    // TS 23.401 5.3.4.1, 5.4.4.1, 5.10.2: the MME gives up a bearer that the radio cannot carry.
    ue->subscriber->DropBearers(message.lost_bearers);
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
    std::shared_ptr<S1Connection> ue;
    int pti = 0;
    bool in_attach = false;
    // Its answer may still come.
    bool open = false;
  };

  Waiting& Add(const S1apMessage& message, const std::shared_ptr<S1Connection>& ue) {
    return waiting_.emplace_back(
        Waiting{{{*message.file, Place::Unit::kFrame, message.frame}, message.time}, ue});
  }

  Waiting* FindOpen(const S1Connection& ue, int pti) {
    const auto found = open_.find({&ue, pti});
    return found == open_.end() ? nullptr : found->second;
  }

  // A UE has at most one attach open.
  Waiting* FindOpenAttach(const S1Connection& ue) {
    for (auto each = open_.lower_bound({&ue, 0}); each != open_.end() && each->first.first == &ue;
         ++each) {
      if (each->second->in_attach) return each->second;
    }
    return nullptr;
  }

  // An ATTACH ACCEPT or REJECT ends the attach, whatever the PTI of the message inside.
  Waiting* FindAnswered(const NasPdu& pdu, const S1Connection& ue, int pti) {
    Waiting* const attach = pdu.emm_type == nas::kAttachAccept || pdu.emm_type == nas::kAttachReject
                                ? FindOpenAttach(ue)
                                : nullptr;
    if (attach == nullptr) return FindOpen(ue, pti);
    if (attach->pti != pti) {
      attach->exchange.notes.push_back(absl::StrFormat(
          "the real answer has the wrong PTI: %d, where the request has %d", pti, attach->pti));
    }
    return attach;
  }

  void NoteDamage(const S1apMessage& message, const char* fault) {
    ++report_.damaged_parts;
    if (std::exchange(warned_of_damage_, true)) return;
    report_.warnings.push_back(absl::StrFormat("%s frame %d is passed over, as is any like it: %s",
                                               *message.file, message.frame, fault));
  }

  void CountCiphered(const NasPdu& pdu, Direction direction, S1Connection& ue) {
    ++report_.ciphered_messages;
    if (direction == Direction::kDownlink) return;
    ue.subscriber->sent_ciphered = true;
    if (pdu.bytes.front() == nas::kCipheredWithNewContext) return;
    if (ue.attach_messages_due > 0) {
      --ue.attach_messages_due;
    } else {
      ++report_.possible_requests;
    }
  }

  void Close(Waiting& waiting) {
    if (waiting.open) open_.erase({waiting.ue.get(), waiting.pti});
    waiting.open = false;
  }

  void ReadUplink(const S1apMessage& message, const NasPdu& pdu,
                  const std::shared_ptr<S1Connection>& ue) {
    const std::string& bytes =
        pdu.emm_type == nas::kControlPlaneServiceRequest ? pdu.esm_container : pdu.bytes;
    const nas::Uplink uplink = nas::ReadUplink(bytes);
    Waiting* const earlier = FindOpen(*ue, uplink.pti);
    if (uplink.kind == nas::UplinkKind::kInformationResponse && earlier != nullptr) {
      earlier->exchange.request->set_esm_information_response(bytes);
      earlier->exchange.gaps.apn = false;
    }
    if (uplink.kind != nas::UplinkKind::kRequest) return;

    if (earlier != nullptr) Close(*earlier);
    if (uplink.in_attach) {
      if (Waiting* const attach = FindOpenAttach(*ue)) Close(*attach);
      // The ESM INFORMATION RESPONSE, and the ATTACH COMPLETE.
      ue->attach_messages_due = uplink.esm_information_transfer ? 2 : 1;
    }
    Waiting& waiting = Add(message, ue);
    waiting.pti = uplink.pti;
    waiting.in_attach = uplink.in_attach;
    waiting.open = true;
    open_[{ue.get(), uplink.pti}] = &waiting;
    waiting.exchange.request.emplace().set_nas_pdu(bytes);
    AddContext(uplink, *ue, waiting.exchange);
  }

  // What the MME knew when the request came.
  static void AddContext(const nas::Uplink& uplink, const S1Connection& ue, Exchange& exchange) {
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
    exchange.gaps.apn = uplink.esm_information_transfer && uplink.apn.empty() &&
                        !nas::IsEmergency(uplink.request_type);
    exchange.gaps.bearer = !subscriber.attach_seen && uplink.bearer_id != 0 &&
                           policy::FindBearer(request, uplink.bearer_id) == nullptr;
    exchange.gaps.cell = ue.access.serving_plmn().empty() ||
                         ue.access.establishment_cause() == v1::ESTABLISHMENT_CAUSE_UNSPECIFIED;
  }

  // What it may have learned only afterwards.
  void AddIdentity(const S1Connection& ue, Exchange& exchange) {
    Subscriber& subscriber = *ue.subscriber;
    exchange.imsi = subscriber.imsi;
    if (!exchange.request) return;
    v1::DecideRequest& request = *exchange.request;
    request.set_imsi(subscriber.imsi);
    request.set_imei(subscriber.imei);
    if (subscriber.lte_m) request.mutable_access()->set_rat(v1::RAT_LTE_M);
    // After an attach in the clear, the MME knows no more than the capture does.
    exchange.gaps.imei =
        subscriber.imei.empty() && (subscriber.sent_ciphered || !subscriber.attach_seen);
    if (!subscriber.imsi.empty()) return;
    exchange.gaps.imsi = true;
    if (subscriber.stand_in.empty()) {
      const std::string& plmn = ue.access.serving_plmn();
      subscriber.stand_in =
          absl::StrFormat("%s%d", plmn.empty() ? "00000" : plmn, --stand_in_msin_);
    }
    request.set_imsi(subscriber.stand_in);
    exchange.notes.emplace_back("the capture lacks the IMSI; judged as one of the serving PLMN");
  }

  void ReadDownlink(const S1apMessage& message, const NasPdu& pdu,
                    const std::shared_ptr<S1Connection>& ue) {
    if (IsAccept(pdu)) {
      // Of these messages, only this one has a cause that tells of the request (6.2.2).
      const int cause = pdu.esm_type == nas::kActivateDefaultBearer ? pdu.esm_cause.value_or(0) : 0;
      return Settle(FindAnswered(pdu, *ue, *pdu.pti), ResponseOf(v1::VERDICT_ACCEPT, cause));
    }
    const std::optional<nas::Downlink> downlink = nas::ReadDownlink(pdu.bytes);
    if (!downlink) return;
    if (const auto* reject = std::get_if<nas::Reject>(&*downlink)) {
      ReadReject(message, pdu, *reject, ue);
    } else if (const auto* attach = std::get_if<nas::AttachReject>(&*downlink)) {
      ReadReject(message, pdu, attach->reject, ue);
    } else if (const auto* status = std::get_if<nas::Status>(&*downlink)) {
      Settle(FindOpen(*ue, status->pti),
             ResponseOf(v1::VERDICT_STATUS, nas::Number(status->cause)));
    } else if (const auto* mobility = std::get_if<nas::MobilityReject>(&*downlink)) {
      ReadMobilityReject(*mobility, *ue);
    }
  }

  void ReadReject(const S1apMessage& message, const NasPdu& pdu, const nas::Reject& reject,
                  const std::shared_ptr<S1Connection>& ue) {
    Waiting* waiting = FindAnswered(pdu, *ue, reject.pti);
    if (waiting == nullptr) {
      waiting = &Add(message, ue);
      waiting->exchange.high_priority_access =
          ue->access.establishment_cause() == v1::ESTABLISHMENT_CAUSE_HIGH_PRIORITY_ACCESS;
    } else if (pdu.bytes.front() >> 4 == 0 && !message.from_device_trace) {
      waiting->exchange.request->mutable_access()->set_unprotected(true);
    }
    Settle(waiting, ResponseOf(reject));
  }

  void ReadMobilityReject(const nas::MobilityReject& reject, const S1Connection& ue) {
    if (reject.procedure != nas::MobilityProcedure::kAttach) return;
    if (Waiting* const attach = FindOpenAttach(ue)) {
      attach->exchange.emm_cause = reject.emm_cause;
      Close(*attach);
    }
  }

  void Settle(Waiting* waiting, v1::DecideResponse answer) {
    if (waiting == nullptr) return;
    waiting->exchange.answer = std::move(answer);
    Close(*waiting);
  }

  const ExchangeSink& sink_;
  InputReport& report_;
  UeDirectory directory_;
  // In the order of the requests.
  std::deque<Waiting> waiting_;
  // By UE and PTI.
  std::map<std::pair<const S1Connection*, int>, Waiting*> open_;
  // From the top down, where operators' ranges seldom lie.
  int stand_in_msin_ = 1'000'000'000;
  bool warned_of_damage_ = false;
};

}  // namespace

absl::Status JoinExchanges(const std::function<absl::Status(const MessageSink&)>& read,
                           const ExchangeSink& sink, InputReport& report) {
  Joiner joiner(sink, report);
  DeviceTrace trace([&joiner](const S1apMessage& message) { joiner.Read(message); });
  absl::Status status = read([&](S1apMessage message) {
    ++(message.from_device_trace ? report.trace_messages : report.s1ap_messages);
    trace.Add(std::move(message));
  });
  trace.Flush();
  joiner.EmitUpTo(absl::InfiniteFuture());
  return status;
}

}  // namespace esm::cli
