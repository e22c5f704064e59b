#pragma once

#include <memory>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "esm/v1/policy_test.pb.h"
#include "policy/model/policy.h"
#include "policy/yaml/diagnostic.h"

namespace esm::cli {

// Loads a policy that a subcommand is to use. Prints its faults, if any, on standard error.
absl::StatusOr<std::shared_ptr<const policy::Policy>> OpenPolicy(const std::string& path);

// The first home PLMN, or else the test network 001-01, and its subscriber number 1.
std::string HomePlmn(const policy::Policy& policy);
std::string HomeSubscriber(const policy::Policy& policy);

// One a line, on standard error.
void PrintDiagnostics(std::span<const policy::Diagnostic> diagnostics);

void AppendDiagnostics(std::span<const policy::Diagnostic> diagnostics,
                       google::protobuf::RepeatedPtrField<v1::FileDiagnostic>& field);

}  // namespace esm::cli
