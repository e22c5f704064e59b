#include "storage/pool/link.h"

#include <utility>

#include "absl/time/time.h"
#include "storage/pool/nats.h"

namespace esm::storage {
namespace {

constexpr int64_t kRequestTimeoutMs = 2000;
constexpr int64_t kReadTimeoutMs = 100;
constexpr int kUsualReplicas = 3;
// A node that is away for longer gets a resend from its peers.
constexpr absl::Duration kRetention = absl::Hours(2);

class NatsLink final : public Link {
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

  const std::string name_;
  const std::string subject_;
  StreamState stream_;
  NatsPointer<natsConnection, natsConnection_Destroy> connection_;
  NatsPointer<jsCtx, jsCtx_Destroy> jetstream_;
  NatsPointer<natsSubscription, natsSubscription_Destroy> subscription_;
};

absl::Status NatsLink::Dial(natsOptions* options) {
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
  return js_AddStream(info, jetstream_.get(), &config, nullptr, &error);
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
  const NatsPointer<jsStreamInfo, jsStreamInfo_Destroy> info(found);
  if (status != NATS_OK) return NatsResult(status, "cannot open the JetStream stream " + name_);
  stream_ = {info->Created, info->State.LastSeq};
  return absl::OkStatus();
}

absl::Status NatsLink::Publish(const std::string& bytes) {
  return NatsResult(js_Publish(nullptr, jetstream_.get(), subject_.c_str(), bytes.data(),
                               bytes.size(), nullptr, nullptr),
                    "cannot publish to NATS");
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
  return std::optional(Delivery{metadata->Sequence.Stream, std::string(bytes)});
}

}  // namespace

absl::Status Link::Check(const PoolOptions& options) { return MakeNatsOptions(options).status(); }

absl::StatusOr<std::unique_ptr<Link>> Link::Connect(const PoolOptions& options) {
  const absl::StatusOr<NatsOptions> nats_options = MakeNatsOptions(options);
  if (!nats_options.ok()) return nats_options.status();
  auto link = std::make_unique<NatsLink>(options.name);
  if (absl::Status status = link->Dial(nats_options->get()); !status.ok()) return status;
  if (absl::Status status = link->FindStream(options.replicas); !status.ok()) return status;
  return link;
}

}  // namespace esm::storage
