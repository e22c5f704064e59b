// A DecideRequest as a person writes it: under `send` in a test file, or on a line of --requests.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "esm/v1/decision.pb.h"
#include "policy/yaml/diagnostic.h"
#include "policy/yaml/yaml.h"

namespace esm::cli {

// Requires a node that Conform() has checked. Fills in what a typed message leaves out.
v1::DecideRequest ReadWrittenRequest(const policy::Node& map, policy::Report& report);

// The same words on one line, or else the JSON mapping of Protobuf, where bytes may also be hex.
absl::StatusOr<v1::DecideRequest> ParseRequestLine(const std::string& line);

// PDN connectivity for IPv4v6, with PTI 1.
v1::EsmRequest DefaultMessage();

// Takes an IMSI and a PLMN in any form that a policy does. What is wrong stays, to be refused.
void Respell(v1::DecideRequest& request);

}  // namespace esm::cli
