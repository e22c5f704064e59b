#include "cli/tuning/diagnostics.h"

#include <iostream>

#include "cli/command/output.h"

namespace esm::cli {

void PrintDiagnostics(std::span<const policy::Diagnostic> diagnostics) {
  for (const policy::Diagnostic& diagnostic : diagnostics) {
    std::cerr << Printable(diagnostic.ToString());
    if (!diagnostic.warning.name.empty()) std::cerr << " [" << diagnostic.warning.name << ']';
    std::cerr << '\n';
  }
}

void AppendDiagnostics(std::span<const policy::Diagnostic> diagnostics,
                       google::protobuf::RepeatedPtrField<v1::FileDiagnostic>& field) {
  for (const policy::Diagnostic& diagnostic : diagnostics) {
    v1::FileDiagnostic& added = *field.Add();
    added.set_file(diagnostic.file);
    added.set_line(diagnostic.line);
    added.set_column(diagnostic.column);
    added.set_severity(diagnostic.severity == policy::Diagnostic::Severity::kError ? "error"
                                                                                   : "warning");
    added.set_message(diagnostic.message);
    added.set_name(std::string(diagnostic.warning.name));
  }
}

}  // namespace esm::cli
