// Redis and OPA. Both answer in order, one answer for each request.
#include <deque>

#include "absl/strings/str_format.h"
#include "google/protobuf/util/json_util.h"
#include "policy/request/request.h"
#include "tests/bench/drive/protocol.h"

namespace esm::bench {
namespace {

class Pipeline : public Protocol {
 public:
  void Read(std::string_view bytes) final {
    incoming_ += bytes;
    std::string_view rest = incoming_;
    while (TakeAnswer(rest)) {
      if (++answers_ % batch_ != 0) continue;
      Answered(due_.front());
      due_.pop_front();
    }
    incoming_.erase(0, incoming_.size() - rest.size());
  }

 protected:
  Pipeline(const Conversation& conversation, const Encoder::Encode& encode, Tally& tally)
      : Protocol(tally), requests_(conversation.traffic, encode), batch_(conversation.batch) {}

  // Counts the first answer and takes it off `bytes`. False if it is not whole.
  virtual bool TakeAnswer(std::string_view& bytes) = 0;

 private:
  void Queue(uint64_t position, Clock::time_point due) final {
    for (int i = 0; i < batch_; ++i) output_ += requests_.At(position + i);
    due_.push_back(due);
  }

  Encoder requests_;
  const int batch_;
  std::deque<Clock::time_point> due_;
  std::string incoming_;
  uint64_t answers_ = 0;
};

std::string RedisCommand(const std::string& script_hash, Kind kind) {
  const std::string key = absl::StrFormat("%s:%s", RequestOf(kind).imsi(), ApnOf(kind));
  return absl::StrFormat("*4\r\n$7\r\nEVALSHA\r\n$%d\r\n%s\r\n$1\r\n1\r\n$%d\r\n%s\r\n",
                         script_hash.size(), script_hash, key.size(), key);
}

class Redis final : public Pipeline {
 public:
  Redis(const Conversation& conversation, const std::string& script_hash, Tally& tally)
      : Pipeline(conversation, [&](Kind kind) { return RedisCommand(script_hash, kind); }, tally) {}

 private:
  // The script gives an integer, which is one line.
  bool TakeAnswer(std::string_view& bytes) override {
    const size_t end = bytes.find('\n');
    if (end == std::string_view::npos) return false;
    if (bytes[0] != ':') throw Failure(absl::StrFormat("Redis said %s", bytes.substr(0, end)));
    bytes.remove_prefix(end + 1);
    ++tally_.rejects;
    return true;
  }
};

// OPA is given the UE's message decoded.
std::string OpaQuery(Kind kind) {
  v1::DecideRequest request = RequestOf(kind);
  *request.mutable_request() = policy::TypedForm(nas::ReadUplink(request.nas_pdu()));
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  std::string input;
  if (!google::protobuf::util::MessageToJsonString(request, &input, options).ok()) {
    throw Failure("cannot write a request as JSON");
  }
  const std::string body = absl::StrFormat(R"({"input":%s})", input);
  return absl::StrFormat(
      "POST /v1/data/esm/decision HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s",
      body.size(), body);
}

class Opa final : public Pipeline {
 public:
  Opa(const Conversation& conversation, Tally& tally) : Pipeline(conversation, OpaQuery, tally) {}

 private:
  // The body is one line of JSON.
  bool TakeAnswer(std::string_view& bytes) override {
    const size_t end = bytes.find("}\n");
    if (end == std::string_view::npos) return false;
    const std::string_view answer = bytes.substr(0, end);
    if (answer.find("VERDICT_ACCEPT") != std::string_view::npos) {
      ++tally_.accepts;
    } else if (answer.find("VERDICT_REJECT") != std::string_view::npos) {
      ++tally_.rejects;
    } else {
      throw Failure(absl::StrFormat("OPA said %s", answer));
    }
    bytes.remove_prefix(end + 2);
    return true;
  }
};

}  // namespace

std::unique_ptr<Protocol> SpeakRedis(const Conversation& conversation,
                                     const std::string& script_hash, Tally& tally) {
  return std::make_unique<Redis>(conversation, script_hash, tally);
}

std::unique_ptr<Protocol> SpeakOpa(const Conversation& conversation, Tally& tally) {
  return std::make_unique<Opa>(conversation, tally);
}

}  // namespace esm::bench
