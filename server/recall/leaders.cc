#include "server/recall/leaders.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "nas/cause.h"
#include "nas/digits.h"
#include "policy/api/proto_time.h"

namespace esm::recall {
namespace {

constexpr uint32_t kDefaultLimit = 10;
constexpr uint32_t kMaxLimit = 200;

// An IMSI does not say how long its MNC is. These countries give out MNCs of three digits.
bool HasLongMncs(std::string_view mcc) {
  static constexpr auto kCodes = std::to_array<std::string_view>(
      {"302", "310", "311", "312", "313", "314", "315", "316", "334", "338", "342", "344", "346",
       "348", "352", "354", "356", "358", "360", "365", "366", "376", "405", "708", "722", "732"});
  return std::ranges::binary_search(kCodes, mcc);
}

std::string HomeNetwork(const std::string& imsi, size_t known_size) {
  const std::string mcc = imsi.substr(0, 3);
  return mcc + '-' + imsi.substr(3, known_size != 0 ? known_size - 3 : HasLongMncs(mcc) ? 3 : 2);
}

const std::string& CauseName(uint8_t cause) {
  static const auto* const names = [] {
    auto* all = new std::array<std::string, 256>();
    for (size_t i = 0; i < all->size(); ++i) (*all)[i] = nas::Describe(static_cast<nas::Cause>(i));
    return all;
  }();
  return (*names)[cause];
}

struct Score {
  uint64_t accepts = 0;
  uint64_t rejects = 0;
};

void Rank(const absl::flat_hash_map<std::string_view, Score>& scores,
          const v1::GetTopRequest& request, google::protobuf::RepeatedPtrField<v1::Leader>& out) {
  std::vector<std::pair<std::string_view, Score>> ranked(scores.begin(), scores.end());
  const auto key = [&](const Score& score) {
    return request.by_requests() ? std::pair(score.accepts + score.rejects, score.rejects)
                                 : std::pair(score.rejects, score.accepts);
  };
  std::ranges::sort(ranked, [&](const auto& a, const auto& b) {
    return std::pair(key(b.second), a.first) < std::pair(key(a.second), b.first);
  });
  const uint32_t limit =
      request.limit() == 0 ? kDefaultLimit : std::min(request.limit(), kMaxLimit);
  ranked.resize(std::min<size_t>(ranked.size(), limit));
  for (const auto& [name, score] : ranked) {
    v1::Leader& leader = *out.Add();
    leader.set_name(std::string(name));
    leader.set_accepts(score.accepts);
    leader.set_rejects(score.rejects);
  }
}

}  // namespace

void FrequentValues::Add(std::string_view value, uint64_t weight) {
  auto found = tallies_.find(absl::string_view(value.data(), value.size()));
  if (found == tallies_.end()) {
    if (tallies_.size() >= kSize) DropRareHalf();
    found = tallies_.emplace(value, Tally{.missed = most_dropped_}).first;
  }
  found->second.count += weight;
}

void FrequentValues::DropRareHalf() {
  std::vector<uint64_t> bounds;
  bounds.reserve(tallies_.size());
  for (const auto& [value, tally] : tallies_) bounds.push_back(tally.count + tally.missed);
  const auto middle = bounds.begin() + std::ssize(bounds) / 2;
  std::ranges::nth_element(bounds, middle);
  most_dropped_ = *middle;
  // Into a new table, since erasing leaves marks that would make this one grow.
  absl::flat_hash_map<std::string, Tally> kept;
  kept.reserve(kSize);
  for (const auto& entry : tallies_) {
    if (entry.second.count + entry.second.missed > most_dropped_) kept.insert(entry);
  }
  tallies_.swap(kept);
}

void Leaders::Add(const Event& event, uint64_t weight) {
  const Event::Facts& facts = event.facts;
  const int64_t number = facts.unix_millis / kSliceMillis;
  Slice& slice = slices_[static_cast<uint64_t>(number) % slices_.size()];
  if (slice.number != number) slice = {.number = number};
  Counts& counts = facts.refused ? slice.rejects : slice.accepts;
  ++counts.total;
  slice.sampled |= weight != 1;
  if (weight == 0) return;

  const auto add = [&](Ranking ranking, std::string_view value) {
    counts.rankings[ranking].Add(value, weight);
  };
  if (facts.refused) {
    add(kCauses, CauseName(facts.cause));
    add(kDeciders, event.decided_by);
  }
  add(kApns, facts.apn_unreadable ? "(unreadable)" : event.apn.empty() ? "(none)" : event.apn);
  if (const auto imei = nas::Digits::FromPacked(facts.imei)) {
    add(kModels, imei->Prefix(nas::kImeiTacSize).ToString());
  }
  if (const auto imsi = nas::Digits::FromPacked(facts.imsi)) {
    const std::string digits = imsi->ToString();
    add(kNetworks, HomeNetwork(digits, facts.plmn_size));
    add(kImsis, digits);
  }
}

void Leaders::Describe(const v1::GetTopRequest& request, absl::Time now,
                       v1::GetTopResponse& top) const {
  const int64_t latest = absl::ToUnixMillis(now) / kSliceMillis;
  const int64_t earliest = latest - std::ssize(slices_) + 1;
  const auto since = [&](int64_t number) {
    return std::max(now - std::max(start_, absl::FromUnixMillis(number * kSliceMillis)),
                    absl::Seconds(1));
  };
  Score recent;
  std::array<absl::flat_hash_map<std::string_view, Score>, kRankingCount> scores;
  for (const Slice& slice : slices_) {
    if (slice.number < earliest || slice.number > latest) continue;
    top.set_accepts(top.accepts() + slice.accepts.total);
    top.set_rejects(top.rejects() + slice.rejects.total);
    top.set_sampled(top.sampled() || slice.sampled);
    if (slice.number >= latest - 1) {
      recent.accepts += slice.accepts.total;
      recent.rejects += slice.rejects.total;
    }
    for (size_t i = 0; i < scores.size(); ++i) {
      slice.accepts.rankings[i].ForEach(
          [&](std::string_view value, uint64_t count) { scores[i][value].accepts += count; });
      slice.rejects.rankings[i].ForEach(
          [&](std::string_view value, uint64_t count) { scores[i][value].rejects += count; });
    }
  }
  const auto rate = [&](uint64_t count, int64_t from) {
    return static_cast<double>(count) / absl::ToDoubleSeconds(since(from));
  };
  *top.mutable_window() = ToProto(since(earliest));
  top.set_accepts_per_second(rate(top.accepts(), earliest));
  top.set_rejects_per_second(rate(top.rejects(), earliest));
  top.set_recent_accepts_per_second(rate(recent.accepts, latest - 1));
  top.set_recent_rejects_per_second(rate(recent.rejects, latest - 1));
  Rank(scores[kCauses], request, *top.mutable_causes());
  Rank(scores[kDeciders], request, *top.mutable_rules());
  Rank(scores[kApns], request, *top.mutable_apns());
  Rank(scores[kModels], request, *top.mutable_imei_tacs());
  Rank(scores[kNetworks], request, *top.mutable_home_networks());
  Rank(scores[kImsis], request, *top.mutable_imsis());
}

}  // namespace esm::recall
