// The C boundary: statuses become codes and a message, and no exception gets past.
#include "client/esmclient.h"

#include <array>
#include <exception>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "client/fallback/fallback.h"
#include "client/messages/answer.h"
#include "client/messages/builder.h"
#include "client/messages/request.h"
#include "client/transport/dispatcher.h"
#include "client/transport/host.h"
#include "client/transport/open_calls.h"
#include "client/transport/settings.h"
#include "net/pem.h"
#include "version.h"

// NOLINTNEXTLINE(readability-identifier-naming): the name is the C API's.
struct esmc_client {
  explicit esmc_client(esm::client::Settings given)
      : settings(std::move(given)),
        fallback(settings.fallback_policy),
        open_calls(settings.max_pending) {}

  const esm::client::Settings settings;
  esm::client::Fallback fallback;
  esm::client::OpenCalls open_calls;
  // Last, so that its thread ends first.
  std::unique_ptr<esm::client::Dispatcher> dispatcher;
};

namespace esm::client {
namespace {

// Not a std::string, since it must also say that memory has run out.
thread_local std::array<char, 2048> last_error;

esmc_status Fail(esmc_status status, std::string_view message) {
  last_error[message.copy(last_error.data(), last_error.size() - 1)] = '\0';
  return status;
}

template <typename Body>
esmc_status Guard(Body body) noexcept {
  try {
    const absl::Status status = body();
    if (status.ok()) return ESMC_OK;
    return Fail(ToCStatus(status), {status.message().data(), status.message().size()});
  } catch (const std::exception& exception) {
    return Fail(ESMC_SYSTEM_ERROR, exception.what());
  }
}

template <typename Body>
esmc_status WithClient(esmc_client* client, Body body) noexcept {
  if (client == nullptr) return Fail(ESMC_INVALID_ARGUMENT, "client: is NULL");
  return Guard(body);
}

absl::Status Open(const esmc_options* options, esmc_client*& opened) {
  absl::StatusOr<Settings> settings = ReadSettings(options);
  if (!settings.ok()) return settings.status();
  PrepareForExit();
  // An expired certificate must not keep an MME from starting.
  absl::Status status = net::ReadTlsFiles(settings->tls).status();
  auto client = std::make_unique<esmc_client>(*std::move(settings));
  if (!client->settings.fallback_policy.empty()) status.Update(client->fallback.Load());
  if (!status.ok()) return status;
  client->dispatcher =
      std::make_unique<Dispatcher>(client->settings, client->open_calls, client->fallback);
  opened = client.release();
  return absl::OkStatus();
}

absl::Status Enqueue(esmc_client& client, const CallPtr& call, uint32_t timeout_ms) {
  call->timeout = timeout_ms != 0 ? std::chrono::milliseconds(timeout_ms) : client.settings.timeout;
  call->deadline = Clock::now() + call->timeout;
  absl::Status status = client.open_calls.Add(call);
  if (status.ok()) client.dispatcher->Wake();
  return status;
}

// Whatever keeps the call from a server comes back as its answer.
void Ask(esmc_client& client, Builder& builder, uint64_t tag, uint32_t timeout_ms) {
  const CallPtr& call = builder.call();
  call->tag = tag;
  if (const absl::Status fault = builder.Finish(); !fault.ok()) {
    client.open_calls.AddAnswer(std::make_unique<Answer>(call, fault, Origin()));
  } else if (const absl::Status full = Enqueue(client, call, timeout_ms); !full.ok()) {
    client.open_calls.AddAnswer(client.fallback.Decide(call, std::string(full.message())));
  }
}

template <typename Struct>
esmc_status Submit(esmc_client* client, const Struct* request, uint64_t tag, uint32_t timeout_ms) {
  return WithClient(client, [&] {
    const auto call = std::make_shared<Call>();
    call->tag = tag;
    const absl::Status status = CopyRequest(request, call->request);
    return status.ok() ? Enqueue(*client, call, timeout_ms) : status;
  });
}

// Gives the caller what `decide` makes of the request, if that is a decision.
template <typename Decide>
esmc_status DecideNow(esmc_client* client, const esmc_decide_request* request, esmc_answer** answer,
                      Decide decide) {
  if (answer == nullptr) return Fail(ESMC_INVALID_ARGUMENT, "answer: is NULL");
  *answer = nullptr;
  return WithClient(client, [&]() -> absl::Status {
    const auto call = std::make_shared<Call>();
    if (absl::Status status = CopyRequest(request, call->request); !status.ok()) return status;
    absl::StatusOr<AnswerPtr> decided = decide(call);
    if (!decided.ok()) return decided.status();
    if ((*decided)->status != ESMC_OK) return (*decided)->failure();
    *answer = decided->release();
    return absl::OkStatus();
  });
}

}  // namespace
}  // namespace esm::client

namespace impl = esm::client;

const char* esmc_last_error() { return impl::last_error.data(); }

// NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): it views a literal.
const char* esmc_version() { return esm::kVersion.data(); }

esmc_status esmc_open(const esmc_options* options, esmc_client** client) {
  if (client == nullptr) return impl::Fail(ESMC_INVALID_ARGUMENT, "client: is NULL");
  *client = nullptr;
  return impl::Guard([&] { return impl::Open(options, *client); });
}

void esmc_close(esmc_client* client) { delete client; }

esmc_status esmc_reload_fallback_policy(esmc_client* client) {
  return impl::WithClient(client, [&] { return client->fallback.Load(); });
}

esmc_status esmc_ask(esmc_client* client, esmc_request* request, uint64_t tag,
                     uint32_t timeout_ms) {
  const std::unique_ptr<esmc_request> owned(request);
  if (request == nullptr || request->out_of_memory) {
    return impl::Fail(ESMC_SYSTEM_ERROR, "request: is NULL, or memory ran out while it was built");
  }
  return impl::WithClient(client, [&] {
    impl::Ask(*client, request->builder, tag, timeout_ms);
    return absl::OkStatus();
  });
}

esmc_status esmc_submit_decide(esmc_client* client, const esmc_decide_request* request,
                               uint64_t tag, uint32_t timeout_ms) {
  return impl::Submit(client, request, tag, timeout_ms);
}

esmc_status esmc_submit_clear_back_off(esmc_client* client,
                                       const esmc_clear_back_off_request* request, uint64_t tag,
                                       uint32_t timeout_ms) {
  return impl::Submit(client, request, tag, timeout_ms);
}

esmc_status esmc_submit_shed_connection(esmc_client* client,
                                        const esmc_shed_connection_request* request, uint64_t tag,
                                        uint32_t timeout_ms) {
  return impl::Submit(client, request, tag, timeout_ms);
}

esmc_status esmc_submit_decide_mobility(esmc_client* client,
                                        const esmc_decide_mobility_request* request, uint64_t tag,
                                        uint32_t timeout_ms) {
  return impl::Submit(client, request, tag, timeout_ms);
}

esmc_status esmc_cancel(esmc_client* client, uint64_t tag) {
  return impl::WithClient(client, [&] {
    return client->open_calls.Cancel(tag)
               ? absl::OkStatus()
               : absl::NotFoundError("no request with this tag is pending");
  });
}

int esmc_fd(const esmc_client* client) { return client == nullptr ? -1 : client->open_calls.fd(); }

esmc_answer* esmc_next_answer(esmc_client* client) {
  return client == nullptr ? nullptr : client->open_calls.TakeAnswer().release();
}

void esmc_answer_free(esmc_answer* answer) { delete static_cast<impl::Answer*>(answer); }

const char* esmc_log_line(const esmc_answer* answer) {
  if (answer == nullptr) return "no answer";
  try {
    return static_cast<const impl::Answer*>(answer)->log_line().c_str();
  } catch (const std::exception&) {
    return "out of memory";
  }
}

esmc_status esmc_decide(esmc_client* client, const esmc_decide_request* request,
                        uint32_t timeout_ms, esmc_answer** answer) {
  return impl::DecideNow(client, request, answer,
                         [&](const impl::CallPtr& call) -> absl::StatusOr<impl::AnswerPtr> {
                           call->awaited = true;
                           absl::Status status = impl::Enqueue(*client, call, timeout_ms);
                           if (!status.ok()) return status;
                           return client->open_calls.Await(*call);
                         });
}

esmc_status esmc_decide_locally(esmc_client* client, const esmc_decide_request* request,
                                esmc_answer** answer) {
  return impl::DecideNow(client, request, answer, [&](const impl::CallPtr& call) {
    return client->fallback.Decide(call, "no server was asked");
  });
}
