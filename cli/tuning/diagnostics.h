#pragma once

#include <span>

#include "esm/v1/policy_test.pb.h"
#include "policy/yaml/diagnostic.h"

namespace esm::cli {

// One a line, on standard error.
void PrintDiagnostics(std::span<const policy::Diagnostic> diagnostics);

void AppendDiagnostics(std::span<const policy::Diagnostic> diagnostics,
                       google::protobuf::RepeatedPtrField<v1::FileDiagnostic>& field);

}  // namespace esm::cli
