#include "storage/nats/stream_link.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "absl/time/time.h"
#include "storage/nats/nats.h"
#include "storage/nats/nats_tls.h"

namespace esm::storage {
namespace {

constexpr int64_t kRequestTimeoutMs = 2000;
constexpr int64_t kReadTimeoutMs = 100;
constexpr int kUsualReplicas = 3;
// A node that is away for longer gets a resend from its peers.
constexpr absl::Duration kRetention = absl::Hours(2);
// The same goes for one that falls further behind than the stream's size.
constexpr int64_t kLargestStream = int64_t{1} << 30;
constexpr int64_t kSmallestStream = int64_t{1} << 15;
constexpr int64_t kLeastMessagesKept = 8;
// What NATS may count for a message besides its bytes.
constexpr int64_t kEnvelopeSize = 256;

// The enumeration has no name for it.
constexpr auto kNoError = static_cast<jsErrCode>(0);  // NOLINT(*EnumCastOutOfRange)

using StreamInfo = NatsPointer<jsStreamInfo, jsStreamInfo_Destroy>;

// Call it right after the call that failed.
bool IsLackOfRoom(jsErrCode error) {
  // A cluster gives the same code when servers are down.
  if (error == JSClusterNoPeersErr) {
    const char* detail = nats_GetLastError(nullptr);
    return detail != nullptr && absl::StrContains(detail, "insufficient storage");
  }
  return error == JSStorageResourcesExceededErr || error == JSAccountResourcesExceededErr ||
         error == JSInsufficientResourcesErr || error == JSStreamMaxStreamBytesExceededErr;
}

class NatsLink final : public StreamLink {
 public:
  explicit NatsLink(const std::string& name) : name_(name), subject_(name + ".changes") {}
  // With the connection closed first, nothing else waits for a server that may be gone.
  ~NatsLink() override { natsConnection_Close(connection_.get()); }

  absl::Status Dial(natsOptions* options);
  absl::Status FindStream(int replicas);

  StreamState stream() const override { return stream_; }
  absl::Status Publish(const std::string& bytes) override;
  absl::Status Follow(uint64_t first_sequence) override;
  absl::StatusOr<std::optional<Delivery>> Read() override;

 private:
  natsStatus CreateStream(int replicas, jsStreamInfo** info, jsErrCode& error);
  void Resize(jsStreamInfo& info, int64_t max_bytes);
  void MakeRoom();

  const std::string name_;
  const std::string subject_;
  StreamState stream_;
  NatsPointer<natsConnection, natsConnection_Destroy> connection_;
  NatsPointer<jsCtx, jsCtx_Destroy> jetstream_;
  NatsPointer<natsSubscription, natsSubscription_Destroy> subscription_;
};

absl::Status NatsLink::Dial(natsOptions* options) {
  // A server may ask for TLS unbidden, and libnats then sets it up within this call.
  const NatsTls tls;
  natsConnection* connection = nullptr;
  natsStatus status = natsConnection_Connect(&connection, options);
  connection_.reset(connection);
  if (status != NATS_OK) return NatsResult(status, "cannot connect to NATS");

  jsOptions waiting;
  jsOptions_Init(&waiting);
  waiting.Wait = kRequestTimeoutMs;
  jsCtx* jetstream = nullptr;
  status = natsConnection_JetStream(&jetstream, connection, &waiting);
  jetstream_.reset(jetstream);
  return NatsResult(status, "cannot use JetStream");
}

natsStatus NatsLink::CreateStream(int replicas, jsStreamInfo** info, jsErrCode& error) {
  const char* subject = subject_.c_str();
  jsStreamConfig config;
  jsStreamConfig_Init(&config);
  config.Name = name_.c_str();
  config.Subjects = &subject;
  config.SubjectsLen = 1;
  config.Storage = js_FileStorage;
  config.MaxAge = absl::ToInt64Nanoseconds(kRetention);
  config.Replicas = replicas;
  // A client cannot ask how much room a server has, so it is found by trying.
  for (config.MaxBytes = kLargestStream;; config.MaxBytes /= 2) {
    error = kNoError;
    const natsStatus status = js_AddStream(info, jetstream_.get(), &config, nullptr, &error);
    if (status != NATS_OK && IsLackOfRoom(error) && config.MaxBytes > kSmallestStream) {
      // Another node may just have taken the room. A cluster would let a smaller try replace that.
      const natsStatus found =
          js_GetStreamInfo(info, jetstream_.get(), name_.c_str(), nullptr, nullptr);
      if (found == NATS_NOT_FOUND) continue;
      return found;
    }
    // A store that is quite full refuses the message that would push the oldest out.
    if (status == NATS_OK && config.MaxBytes < kLargestStream) Resize(**info, config.MaxBytes / 2);
    return status;
  }
}

void NatsLink::Resize(jsStreamInfo& info, int64_t max_bytes) {
  const int64_t before = std::exchange(info.Config->MaxBytes, max_bytes);
  if (js_UpdateStream(nullptr, jetstream_.get(), info.Config, nullptr, nullptr) != NATS_OK) {
    info.Config->MaxBytes = before;
  }
}

// The stream has no limit, or one that its store cannot honour. Nothing in it is the only copy.
void NatsLink::MakeRoom() {
  jsStreamInfo* found = nullptr;
  js_GetStreamInfo(&found, jetstream_.get(), name_.c_str(), nullptr, nullptr);
  const StreamInfo info(found);
  // Another node may have been first.
  if (info == nullptr || info->Config->MaxBytes != stream_.max_bytes.value_or(-1)) return;
  const auto half = static_cast<int64_t>(info->State.Bytes / 2);
  if (half >= kSmallestStream) Resize(*info, half);
}

// A stream that exists is taken as it is, so an operator can tune it.
absl::Status NatsLink::FindStream(int replicas) {
  jsStreamInfo* found = nullptr;
  jsErrCode error = JSStreamNotFoundErr;
  natsStatus status = js_GetStreamInfo(&found, jetstream_.get(), name_.c_str(), nullptr, &error);
  if (status == NATS_NOT_FOUND) {
    status = CreateStream(replicas > 0 ? replicas : kUsualReplicas, &found, error);
    if (replicas == 0 && error == JSStreamReplicasNotSupportedErr) {
      status = CreateStream(1, &found, error);
    }
  }
  const StreamInfo info(found);
  if (status != NATS_OK) return NatsResult(status, "cannot open the JetStream stream " + name_);

  stream_ = {info->Created, info->State.LastSeq};
  int64_t largest = natsConnection_GetMaxPayload(connection_.get());
  if (info->Config->MaxMsgSize > 0) largest = std::min<int64_t>(largest, info->Config->MaxMsgSize);
  if (info->Config->MaxBytes > 0) {
    stream_.max_bytes = info->Config->MaxBytes;
    largest = std::min(largest, info->Config->MaxBytes / kLeastMessagesKept);
  }
  stream_.max_message_bytes = std::max(largest - kEnvelopeSize, largest / 2);
  return absl::OkStatus();
}

absl::Status NatsLink::Publish(const std::string& bytes) {
  jsErrCode error = kNoError;
  const absl::Status status = NatsResult(js_Publish(nullptr, jetstream_.get(), subject_.c_str(),
                                                    bytes.data(), bytes.size(), nullptr, &error),
                                         "cannot publish to NATS");
  if (IsLackOfRoom(error)) MakeRoom();
  return status;
}

absl::Status NatsLink::Follow(uint64_t first_sequence) {
  jsSubOptions options;
  jsSubOptions_Init(&options);
  options.Stream = name_.c_str();
  options.Ordered = true;
  options.Config.DeliverPolicy = js_DeliverByStartSequence;
  options.Config.OptStartSeq = first_sequence;
  natsSubscription* subscription = nullptr;
  const natsStatus status = js_SubscribeSync(&subscription, jetstream_.get(), subject_.c_str(),
                                             nullptr, &options, nullptr);
  subscription_.reset(subscription);
  return NatsResult(status, "cannot follow the JetStream stream " + name_);
}

absl::StatusOr<std::optional<Delivery>> NatsLink::Read() {
  natsMsg* next = nullptr;
  natsStatus status = natsSubscription_NextMsg(&next, subscription_.get(), kReadTimeoutMs);
  const NatsPointer<natsMsg, natsMsg_Destroy> message(next);
  if (status == NATS_TIMEOUT) return std::optional<Delivery>();
  jsMsgMetaData* parsed = nullptr;
  if (status == NATS_OK) status = natsMsg_GetMetaData(&parsed, next);
  const NatsPointer<jsMsgMetaData, jsMsgMetaData_Destroy> metadata(parsed);
  if (status != NATS_OK) return NatsResult(status, "cannot read from NATS");
  const std::string_view bytes(natsMsg_GetData(next), natsMsg_GetDataLength(next));
  return std::optional(Delivery{metadata->Sequence.Stream, std::string(bytes),
                                absl::FromUnixNanos(metadata->Timestamp)});
}

}  // namespace

absl::Status StreamLink::Check(const PoolOptions& options) {
  return MakeNatsOptions(options).status();
}

absl::StatusOr<std::unique_ptr<StreamLink>> StreamLink::Connect(const PoolOptions& options) {
  const absl::StatusOr<NatsOptions> nats_options = MakeNatsOptions(options);
  if (!nats_options.ok()) return nats_options.status();
  auto link = std::make_unique<NatsLink>(options.name);
  if (absl::Status status = link->Dial(nats_options->get()); !status.ok()) return status;
  if (absl::Status status = link->FindStream(options.replicas); !status.ok()) return status;
  return link;
}

}  // namespace esm::storage
