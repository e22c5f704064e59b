#include <nghttp2/nghttp2.h>

#include <array>
#include <deque>
#include <optional>
#include <vector>

#include "absl/container/node_hash_map.h"
#include "absl/strings/str_format.h"
#include "google/protobuf/io/coded_stream.h"
#include "tests/bench/drive/protocol.h"

namespace esm::bench {
namespace {

using google::protobuf::io::CodedInputStream;

// A flag for compression, and a length in four bytes.
constexpr size_t kFrameHeaderSize = 5;
// Field 1 as a number, and as a message.
constexpr char kVerdictTag = 0x08;
constexpr uint32_t kResponsesTag = 0x0A;

void AppendFrameHeader(uint32_t size, std::string& out) {
  out += '\0';
  for (int shift = 24; shift >= 0; shift -= 8) out += static_cast<char>(size >> shift);
}

// Takes the first message off `bytes`, if it is whole.
std::optional<std::string_view> TakeMessage(std::string_view& bytes) {
  if (bytes.size() < kFrameHeaderSize) return std::nullopt;
  size_t size = 0;
  for (size_t i = 1; i < kFrameHeaderSize; ++i) size = size << 8 | static_cast<uint8_t>(bytes[i]);
  if (bytes.size() < kFrameHeaderSize + size) return std::nullopt;
  const std::string_view message = bytes.substr(kFrameHeaderSize, size);
  bytes.remove_prefix(kFrameHeaderSize + size);
  return message;
}

// Reads only the verdict, which comes first, to leave the CPU to the server.
void CountVerdict(std::string_view response, Tally& tally) {
  const int verdict = response.size() > 1 && response[0] == kVerdictTag ? response[1] : 0;
  if (verdict == v1::VERDICT_ACCEPT) {
    ++tally.accepts;
  } else if (verdict == v1::VERDICT_REJECT) {
    ++tally.rejects;
  } else if (response.empty()) {
    ++tally.blanks;
  } else {
    v1::DecideResponse parsed;
    if (!parsed.ParseFromArray(response.data(), response.size())) parsed.Clear();
    throw Failure("a request was neither accepted nor rejected: " + parsed.ShortDebugString());
  }
}

nghttp2_nv Header(std::string_view name, std::string_view value) {
  const auto bytes = [](std::string_view text) {
    return reinterpret_cast<uint8_t*>(const_cast<char*>(text.data()));
  };
  return {bytes(name), bytes(value), name.size(), value.size(), NGHTTP2_NV_FLAG_NONE};
}

std::string_view View(const uint8_t* bytes, size_t size) {
  return {reinterpret_cast<const char*>(bytes), size};
}

// The calls of one HTTP/2 connection. nghttp2's callbacks only collect, as they must not throw.
class Grpc : public Protocol {
 public:
  ~Grpc() override { nghttp2_session_del(session_); }

  std::string& Output() final {
    const uint8_t* bytes = nullptr;
    while (const ssize_t size = Check(nghttp2_session_mem_send(session_, &bytes))) {
      output_ += View(bytes, size);
    }
    return output_;
  }

  void Read(std::string_view bytes) final {
    const auto* data = reinterpret_cast<const uint8_t*>(bytes.data());
    Check(nghttp2_session_mem_recv(session_, data, bytes.size()));
    for (const int32_t id : ended_) {
      const auto ended = calls_.extract(id);
      const Call& call = ended.mapped();
      if (call.status != "0") throw Failure("a call ended with gRPC status " + call.status);
      OnEnded(call);
    }
    ended_.clear();
    OnRead();
  }

 protected:
  struct Call {
    int32_t id = 0;
    Clock::time_point due;
    // More messages may follow those in `outgoing`.
    bool open = false;
    std::string outgoing;
    std::string incoming;
    std::string status = "(none)";
  };

  explicit Grpc(Tally& tally) : Protocol(tally) {
    nghttp2_session_callbacks* callbacks = nullptr;
    Check(nghttp2_session_callbacks_new(&callbacks));
    nghttp2_session_callbacks_set_on_header_callback(callbacks, OnHeader);
    nghttp2_session_callbacks_set_on_data_chunk_recv_callback(callbacks, OnData);
    nghttp2_session_callbacks_set_on_stream_close_callback(callbacks, OnClose);
    Check(nghttp2_session_client_new(&session_, callbacks, this));
    nghttp2_session_callbacks_del(callbacks);

    constexpr int32_t kWindow = 1 << 30;
    const nghttp2_settings_entry window = {NGHTTP2_SETTINGS_INITIAL_WINDOW_SIZE, kWindow};
    Check(nghttp2_submit_settings(session_, NGHTTP2_FLAG_NONE, &window, 1));
    Check(nghttp2_session_set_local_window_size(session_, NGHTTP2_FLAG_NONE, 0, kWindow));
  }

  // The call stays in place until it has ended.
  Call& Start(std::string_view path) {
    const std::array headers = {
        Header(":method", "POST"), Header(":scheme", "http"),
        Header(":path", path),     Header(":authority", "localhost"),
        Header("te", "trailers"),  Header("content-type", "application/grpc")};
    const int32_t id = nghttp2_session_get_next_stream_id(session_);
    Call& call = calls_[id];
    call.id = id;
    const nghttp2_data_provider body = {{.ptr = &call}, Supply};
    Check(nghttp2_submit_request(session_, nullptr, headers.data(), headers.size(), &body, &call));
    return call;
  }

  // After more was added to an open call's `outgoing`. It does nothing if the call was not idle.
  void Resume(const Call& call) { nghttp2_session_resume_data(session_, call.id); }

  virtual void OnEnded(const Call& call) = 0;
  virtual void OnRead() {}

 private:
  static ssize_t Check(ssize_t result) {
    if (result < 0) throw Failure(absl::StrFormat("HTTP/2: %s", nghttp2_strerror(result)));
    return result;
  }

  static Call& CallOf(nghttp2_session* session, int32_t id) {
    return *static_cast<Call*>(nghttp2_session_get_stream_user_data(session, id));
  }

  static ssize_t Supply(nghttp2_session*, int32_t, uint8_t* buffer, size_t room, uint32_t* flags,
                        nghttp2_data_source* source, void*) {
    Call& call = *static_cast<Call*>(source->ptr);
    const size_t size = call.outgoing.copy(reinterpret_cast<char*>(buffer), room);
    call.outgoing.erase(0, size);
    if (call.open && size == 0) return NGHTTP2_ERR_DEFERRED;
    if (!call.open && call.outgoing.empty()) *flags |= NGHTTP2_DATA_FLAG_EOF;
    return size;
  }

  static int OnHeader(nghttp2_session* session, const nghttp2_frame* frame, const uint8_t* name,
                      size_t name_size, const uint8_t* value, size_t value_size, uint8_t, void*) {
    if (View(name, name_size) == "grpc-status") {
      CallOf(session, frame->hd.stream_id).status = View(value, value_size);
    }
    return 0;
  }

  static int OnData(nghttp2_session* session, uint8_t, int32_t id, const uint8_t* bytes,
                    size_t size, void*) {
    CallOf(session, id).incoming += View(bytes, size);
    return 0;
  }

  static int OnClose(nghttp2_session*, int32_t id, uint32_t, void* self) {
    static_cast<Grpc*>(self)->ended_.push_back(id);
    return 0;
  }

  nghttp2_session* session_ = nullptr;
  absl::node_hash_map<int32_t, Call> calls_;
  std::vector<int32_t> ended_;
};

class Decide final : public Grpc {
 public:
  Decide(const Conversation& conversation, Tally& tally)
      : Grpc(tally), requests_(conversation.traffic, Serialized) {}

 private:
  void Queue(uint64_t position, Clock::time_point due) override {
    Call& call = Start("/esm.v1.RejectPolicyService/Decide");
    call.due = due;
    const std::string_view request = requests_.At(position);
    AppendFrameHeader(request.size(), call.outgoing);
    call.outgoing += request;
  }

  void OnEnded(const Call& call) override {
    std::string_view bytes = call.incoming;
    const std::optional<std::string_view> response = TakeMessage(bytes);
    if (!response) throw Failure("a call ended without an answer");
    CountVerdict(*response, tally_);
    Answered(call.due);
  }

  Encoder requests_;
};

// Serialized messages that are joined make one message, with the requests of them all.
std::string AsBatchOfOne(Kind kind) {
  v1::DecideStreamRequest batch;
  *batch.add_requests() = RequestOf(kind);
  return batch.SerializeAsString();
}

class DecideStream final : public Grpc {
 public:
  DecideStream(const Conversation& conversation, Tally& tally)
      : Grpc(tally),
        requests_(conversation.traffic, AsBatchOfOne),
        batch_(conversation.batch),
        call_(Start("/esm.v1.RejectPolicyService/DecideStream")) {
    call_.open = true;
  }

 private:
  void Queue(uint64_t position, Clock::time_point due) override {
    message_.clear();
    for (int i = 0; i < batch_; ++i) message_ += requests_.At(position + i);
    AppendFrameHeader(message_.size(), call_.outgoing);
    call_.outgoing += message_;
    due_.push_back(due);
    Resume(call_);
  }

  void OnRead() override {
    std::string_view rest = call_.incoming;
    while (const std::optional<std::string_view> message = TakeMessage(rest)) {
      CountVerdicts(*message);
      Answered(due_.front());
      due_.pop_front();
    }
    call_.incoming.erase(0, call_.incoming.size() - rest.size());
  }

  void CountVerdicts(std::string_view message) {
    CodedInputStream input(reinterpret_cast<const uint8_t*>(message.data()), message.size());
    for (int i = 0; i < batch_; ++i) {
      int size = 0;
      if (!input.ExpectTag(kResponsesTag) || !input.ReadVarintSizeAsInt(&size) ||
          !input.Skip(size)) {
        throw Failure("a message has fewer answers than requests");
      }
      CountVerdict(message.substr(input.CurrentPosition() - size, size), tally_);
    }
  }

  void OnEnded(const Call&) override { throw Failure("the server ended the stream"); }

  Encoder requests_;
  const int batch_;
  Call& call_;
  std::string message_;
  std::deque<Clock::time_point> due_;
};

}  // namespace

std::unique_ptr<Protocol> SpeakDecide(const Conversation& conversation, Tally& tally) {
  return std::make_unique<Decide>(conversation, tally);
}

std::unique_ptr<Protocol> SpeakDecideStream(const Conversation& conversation, Tally& tally) {
  return std::make_unique<DecideStream>(conversation, tally);
}

}  // namespace esm::bench
