#include "cli/capture/associations.h"

#include <optional>

#include "cli/capture/ue_directory.h"

namespace esm::cli {

Association& Associations::Of(const S1apMessage& message, bool to_mme, bool answers) {
  const Endpoint& enb = to_mme ? message.source : message.destination;
  const Endpoint& mme = to_mme ? message.destination : message.source;
  const bool tagged = message.verification_tag != 0;
  std::shared_ptr<Association>& by_tag =
      by_tag_[{message.source.port, message.destination.port, message.verification_tag}];
  std::shared_ptr<Association>& association = by_path_[{enb, mme}];
  if (association == nullptr) association = by_tag;

  const bool one_way = association == nullptr || !association->tagged[to_mme ? 0 : 1];
  if (answers && one_way &&
      (association == nullptr || !association->ues.contains(*message.enb_ue_id))) {
    if (std::shared_ptr<Association> other = FindOtherHalf(message, to_mme)) {
      if (association != nullptr) other->ues.merge(association->ues);
      association = std::move(other);
    }
  }
  if (association == nullptr) {
    association = std::make_shared<Association>(
        Association{mme_names_.try_emplace(mme, mme).first->second, enb.port});
  }
  mme_names_.try_emplace(mme, association->mme);
  if (tagged) {
    association->tagged[to_mme ? 1 : 0] = true;
    by_tag = association;
  }
  return *association;
}

// The handshake that names all the addresses is seldom in a capture. So the other half is one with
// the same ports that has been seen only in the other direction, and has a UE that waits for this.
std::shared_ptr<Association> Associations::FindOtherHalf(const S1apMessage& message,
                                                         bool to_mme) const {
  const Endpoint& enb = to_mme ? message.source : message.destination;
  const Endpoint& mme = to_mme ? message.destination : message.source;
  std::shared_ptr<Association> best;
  std::optional<std::tuple<bool, bool, absl::Time>> best_rank;
  for (const auto& [path, each] : by_path_) {
    if (each == nullptr || each->tagged[to_mme ? 1 : 0] || each->enb_port != enb.port ||
        each->mme.port != mme.port) {
      continue;
    }
    const auto found = each->ues.find(*message.enb_ue_id);
    if (found == each->ues.end()) continue;
    const Ue& ue = *found->second;
    if (ue.mme_ue_id && ue.mme_ue_id != message.mme_ue_id) continue;
    const std::tuple rank(ue.mme_ue_id.has_value(), path.first == enb, ue.last_seen);
    if (rank > best_rank) {
      best_rank = rank;
      best = each;
    }
  }
  return best;
}

}  // namespace esm::cli
