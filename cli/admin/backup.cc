#include <sys/stat.h>

#include <iostream>
#include <string>
#include <vector>

#include "cli/admin/admin_command.h"
#include "cli/admin/describe.h"
#include "cli/command/command.h"
#include "cli/command/output.h"
#include "google/protobuf/struct.pb.h"
#include "policy/api/proto_time.h"
#include "storage/store/stopped_store.h"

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

const Registration<Backup> kBackup;

class Restore final : public Command {
 public:
  Help help() const override {
    return {"restore",
            "Give a stopped server the state of a backup. The state that it had is kept aside.",
            {"esmctl restore /var/backups/esmd/monday --data-dir=/var/lib/esmd"}};
  }

  std::vector<Flag> flags() override {
    return {{"BACKUP", "", &backup_, "A directory that esmctl backup wrote", true},
            {"--data-dir", "DIR", &directory_, "The server's data directory", true}};
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    // The files hold IMSIs.
    umask(S_IRWXG | S_IRWXO);
    const absl::StatusOr<storage::Restored> restored = storage::Restore(backup_, directory_);
    if (!restored.ok()) return restored.status();
    PrintWarning(restored->damage);
    std::cout << (json ? Json(*restored) : Text(*restored)) << '\n';
    return ExitCode::kSuccess;
  }

 private:
  std::string Text(const storage::Restored& restored) const {
    std::string text = "restored " + Printable(backup_);
    text += restored.latest_change == absl::InfinitePast()
                ? ", which is empty"
                : ", whose latest change is of " + Describe(ToProto(restored.latest_change));
    if (!restored.aside.empty()) text += "\nthe state before is in " + Printable(restored.aside);
    return text;
  }

  static std::string Json(const storage::Restored& restored) {
    google::protobuf::Struct object;
    auto& fields = *object.mutable_fields();
    if (restored.latest_change != absl::InfinitePast()) {
      fields["latest_change_time"].set_string_value(
          absl::FormatTime("%Y-%m-%dT%H:%M:%E6SZ", restored.latest_change, absl::UTCTimeZone()));
    }
    fields["previous_state"].set_string_value(restored.aside);
    fields["damage"].set_string_value(restored.damage);
    return ToJson(object);
  }

  std::string backup_;
  std::string directory_;
};

const Registration<Restore> kRestore;

}  // namespace
}  // namespace esm::cli
