#include <string>
#include <vector>

#include "cli/admin/admin_command.h"

namespace esm::cli {
namespace {

std::string DescribeBackup(const v1::BackupResponse& response) {
  return "wrote " + Printable(response.directory()) + ", which esmd takes as its --data-dir\n";
}

class Backup final : public AdminCommand {
 public:
  Help help() const override {
    return {"backup",
            "Have a running server write a consistent copy of its state.",
            {"esmctl backup /var/lib/esmd/backup-monday"}};
  }

  std::vector<Flag> own_flags() override {
    return {{"DIR", "", &directory_,
             "An absolute path on the server's machine, which does not exist yet", true}};
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    if (!directory_.starts_with('/')) {
      return UsageError("DIR must be an absolute path, since the server writes it");
    }
    v1::BackupRequest request;
    request.set_directory(directory_);
    return Exit(Call("Backup", request, json, DescribeBackup));
  }

 private:
  std::string directory_;
};

const Registration<Backup> kRegistration;

}  // namespace
}  // namespace esm::cli
