// esmctl causes
#include <iostream>

#include "absl/strings/str_format.h"
#include "cli/command/command.h"
#include "cli/command/flag_reader.h"
#include "nas/cause.h"
#include "policy/gate/inclusion.h"

namespace esm::cli {
namespace {

std::string_view BackOffRule(nas::Cause cause, const policy::Situation& situation) {
  return policy::CauseBan(cause) || policy::BackOffBan(cause, situation) ? "no" : "yes";
}

std::string_view ReAttemptRule(nas::Cause cause, const policy::Situation& situation) {
  if (policy::CauseBan(cause) || policy::ReAttemptBan(cause, /*with_back_off=*/true, situation)) {
    return "no";
  }
  return policy::ReAttemptBan(cause, /*with_back_off=*/false, situation) ? "with_back_off" : "yes";
}

class Causes final : public Command {
 public:
  Help help() const override {
    return {"causes",
            "List the ESM causes, and the IEs that a PDN CONNECTIVITY REJECT may carry with each.",
            {"esmctl causes", "esmctl causes --release=18 --high-priority-access"}};
  }

  std::vector<Flag> flags() override {
    return {release_.flag(),
            {"--high-priority-access", "", &high_priority_access_, "For a UE with that RRC cause"}};
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    const absl::StatusOr<policy::Release> release = release_.Get();
    if (!release.ok()) return release.status();
    const policy::Situation situation{.release = *release,
                                      .high_priority_access = high_priority_access_};
    constexpr char kRow[] = "%-5s %-39s %-8s %-13s %s\n";
    // None of the texts needs escaping.
    constexpr char kJsonLine[] =
        R"({"esm_cause":%s,"name":"%s","back_off":"%s","re_attempt":"%s","meaning":"%s"})"
        "\n";
    if (!json) {
      std::cout << absl::StrFormat(kRow, "CAUSE", "NAME", "BACK-OFF", "RE-ATTEMPT", "MEANING");
    }
    using Format = absl::ParsedFormat<'s', 's', 's', 's', 's'>;
    const Format format = json ? Format(kJsonLine) : Format(kRow);
    for (const nas::CauseInfo& info : nas::AllCauses()) {
      std::cout << absl::StrFormat(format, std::to_string(nas::Number(info.cause)), info.name,
                                   BackOffRule(info.cause, situation),
                                   ReAttemptRule(info.cause, situation), info.meaning);
    }
    return ExitCode::kSuccess;
  }

 private:
  ReleaseFlag release_;
  bool high_priority_access_ = false;
};

const Registration<Causes> kCauses;

}  // namespace
}  // namespace esm::cli
