// What the tests of the server's behaviour share.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/server_process.h"

namespace esm::test {

inline constexpr char kPolicy[] = R"(
default_apn: internet
emergency_apn: sos
apns: {internet: {}, sos: {}, busy: {}, full: {}}
rules:
  - {name: closed, when: {apn: [busy, full]}, reject: 26, back_off: 5m}
)";

inline v1::DecideRequest Accepted(int64_t subscriber = 1) {
  return PdnRequest(TestImsi(subscriber), "internet");
}

// It earns a stored back-off.
inline v1::DecideRequest Refused(int64_t subscriber = 1) {
  return PdnRequest(TestImsi(subscriber), "busy");
}

inline v1::DecideRequest Emergency() {
  v1::DecideRequest request = PdnRequest("", "");
  request.mutable_request()->set_request_type(v1::REQUEST_TYPE_EMERGENCY);
  return request;
}

inline std::vector<v1::DecideRequest> ManyRefused(int64_t first, int count) {
  std::vector<v1::DecideRequest> requests;
  requests.reserve(count);
  for (int i = 0; i < count; ++i) requests.push_back(Refused(first + i));
  return requests;
}

inline v1::DecideStreamRequest Batch(const std::vector<v1::DecideRequest>& requests) {
  v1::DecideStreamRequest batch;
  batch.mutable_requests()->Add(requests.begin(), requests.end());
  return batch;
}

// Makes one call: Invoke(*stub, &Stub::Decide, request, response).
template <typename Stub, typename Request, typename Response>
grpc::Status Invoke(Stub& stub,
                    grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Response*),
                    const Request& request, Response* response = nullptr) {
  grpc::ClientContext context;
  Response unused;
  return (stub.*method)(&context, request, response != nullptr ? response : &unused);
}

MATCHER_P2(FailsWith, code, text, "") {
  *result_listener << "code " << arg.error_code() << ": " << arg.error_message();
  return arg.error_code() == code && arg.error_message().find(text) != std::string::npos;
}

// For a program that gave up, and said why in one line.
MATCHER_P2(ExitsWith, code, text, "") {
  *result_listener << "exit code " << arg.exit_code << ": " << arg.err;
  return arg.exit_code == code && arg.err.find(text) != std::string::npos &&
         arg.err.find('\n') == arg.err.size() - 1;
}

using Stub = v1::RejectPolicyService::Stub;
using AdminStub = v1::AdminService::Stub;

}  // namespace esm::test
