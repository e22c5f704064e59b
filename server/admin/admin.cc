#include "server/admin/admin.h"

#include <algorithm>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "policy/api/proto_time.h"
#include "policy/pacing/order_key.h"
#include "server/admin/order_target.h"
#include "server/admin/why.h"
#include "server/node/selector.h"
#include "server/node/status.h"
#include "spdlog/spdlog.h"
#include "storage/store/describe_record.h"

namespace esm::server::admin {
namespace {

constexpr absl::Duration kLongestCongestion = absl::Hours(30 * 24);
constexpr uint32_t kDefaultPageSize = 1000;
// With the longest APNs, a page still fits the 4 MiB that a gRPC client takes by default.
constexpr uint32_t kMaxPageSize = 20'000;

std::string DoubtAbout(const std::string& apn, const Node& node) {
  return server::DoubtAbout(apn, *node.policies->current()->live);
}

absl::StatusOr<policy::ManualCongestion> ReadOrder(const v1::SetCongestionRequest& request,
                                                   const policy::Policy& policy, absl::Time now) {
  const auto key = ReadOrderKey(request.apn(), request.imei_tac(), request.rule(), policy);
  if (!key.ok()) return key.status();
  if (*key == "*") return absl::InvalidArgumentError("apn: name one APN, not the wildcard");
  const bool is_rule = key->starts_with(policy::kRuleKey);
  const std::string doubt = server::DoubtAbout(*key, policy);
  if (!doubt.empty() && (is_rule || policy.FindApn(*key) == nullptr)) {
    return absl::InvalidArgumentError((is_rule ? "rule: " : "apn: ") + doubt);
  }
  // Written so that NaN fails too.
  if (!(request.share() > 0 && request.share() <= 1)) {
    return absl::InvalidArgumentError("share: must be above 0 and at most 1");
  }
  const absl::Duration duration = FromProto(request.duration());
  if (duration <= absl::ZeroDuration() || duration > kLongestCongestion) {
    return absl::InvalidArgumentError("duration: must be above zero and at most 30 days");
  }
  return policy::ManualCongestion{*key, request.share(), now + duration};
}

std::string PageToken(const storage::RecordKey& last) {
  return last.imsi.ToString() + "/" + last.apn;
}

absl::StatusOr<std::optional<storage::RecordKey>> ReadPageToken(const std::string& token) {
  if (token.empty()) return std::nullopt;
  const size_t slash = token.find('/');
  const std::optional<nas::Digits> imsi = nas::ParseImsi(token.substr(0, slash));
  if (!imsi || slash == std::string::npos) {
    return absl::InvalidArgumentError("page_token: it is not the next_page_token of a page");
  }
  return storage::RecordKey{*imsi, token.substr(slash + 1)};
}

// Without it, a restored server would give every subscriber a new pseudonym.
absl::Status CopyLogKey(const Node& node, const std::filesystem::path& backup) {
  std::error_code error;
  std::filesystem::copy(node.log_key_path(), backup, error);
  if (!error || error == std::errc::no_such_file_or_directory) return absl::OkStatus();
  return absl::FailedPreconditionError(
      absl::StrFormat("the backup lacks %s: %s", node.log_key_path(), error.message()));
}

template <typename Response>
void SetCoverage(const Node& node, Response& response) {
  if (node.pool == nullptr) return;
  const storage::PoolStatus pool = node.pool->status();
  v1::PoolCoverage& coverage = *response.mutable_coverage();
  coverage.set_node(pool.node);
  for (const storage::PeerStatus& peer : pool.peers) coverage.add_other_nodes(peer.node);
}

}  // namespace

v1::ReloadResponse Reload(Node& node, bool force) {
  if (node.certificates != nullptr) node.certificates->Refresh();
  v1::ReloadResponse response = node.policies->Reload(force);
  node.PublishCapacities();
  node.metrics.CountReload(!response.policy().reload_failed() &&
                           !response.shadow_policy().reload_failed());
  return response;
}

v1::PreviewReloadResponse PreviewReload(Node& node, bool force) {
  return node.policies->Preview(force, node.recorder->RecentRequests());
}

absl::StatusOr<v1::ReloadResponse> Rollback(Node& node) {
  absl::StatusOr<v1::ReloadResponse> response = node.policies->Rollback();
  node.PublishCapacities();
  return response;
}

absl::StatusOr<v1::ListRejectsResponse> ListRejects(Node& node,
                                                    const v1::ListRejectsRequest& request) {
  absl::StatusOr<v1::ListRejectsResponse> response = Why(node, request);
  if (!response.ok()) return response;
  v1::ListBackOffsRequest stored;
  stored.set_imsi(request.imsi());
  stored.set_page_size(recall::History::kMostPerSubscriber);
  if (const auto page = ListBackOffs(node, stored); page.ok()) {
    *response->mutable_back_offs() = page->back_offs();
  }
  SetCoverage(node, *response);
  return response;
}

absl::StatusOr<v1::GetTopResponse> GetTop(Node& node, const v1::GetTopRequest& request) {
  if (node.recorder->options().no_top) {
    return absl::FailedPreconditionError("this server keeps no rankings: it runs with --no-top");
  }
  const absl::Time now = absl::Now();
  v1::GetTopResponse top;
  *top.mutable_time() = ToProto(now);
  node.recorder->DescribeTop(request, now, top);
  *top.mutable_congestion() = Describe(node.congestion, now);
  SetCoverage(node, top);
  return top;
}

absl::StatusOr<v1::SetCongestionResponse> SetCongestion(Node& node,
                                                        const v1::SetCongestionRequest& request) {
  const std::lock_guard lock(node.congestion_mutex);
  const absl::Time now = absl::Now();
  const auto order = ReadOrder(request, *node.policies->current()->live, now);
  if (!order.ok()) return order.status();
  node.store->SetManual(*order, now);
  node.congestion.SetManual(*order);
  node.store->Commit();
  spdlog::info("shedding {:g}% of the requests for {}, for {}", order->share * 100,
               TargetName(order->apn), absl::FormatDuration(order->until - now));

  v1::SetCongestionResponse response;
  *response.mutable_congestion() = Describe(*order);
  response.set_warning(DoubtAbout(order->apn, node));
  return response;
}

absl::StatusOr<v1::ClearCongestionResponse> ClearCongestion(
    Node& node, const v1::ClearCongestionRequest& request) {
  absl::StatusOr<std::string> key = ReadOrderKey(request.apn(), request.imei_tac(), request.rule(),
                                                 *node.policies->current()->live);
  const std::lock_guard lock(node.congestion_mutex);
  const absl::Time now = absl::Now();
  // Whatever is listed can be cleared by that name, even if the policy has since changed.
  const std::vector<policy::GatewayCongestion> gateways = node.congestion.ListGateways(now);
  for (const policy::GatewayCongestion& gateway : gateways) {
    if (gateway.apn == request.apn()) key = gateway.apn;
  }
  for (const policy::ManualCongestion& order : node.congestion.ListManual(now)) {
    if (TargetName(order.apn) == request.apn()) key = order.apn;
  }
  if (!key.ok()) return key.status();

  const bool by_gateway = std::ranges::count(gateways, *key, &policy::GatewayCongestion::apn) > 0;
  if (by_gateway) node.congestion.NoteGatewayBackOff(*key, now);
  v1::ClearCongestionResponse response;
  response.set_cleared(node.store->ClearManual(*key, now) || by_gateway);
  node.congestion.ClearManual(*key);
  node.store->Commit();
  if (response.cleared()) {
    spdlog::info("no longer shedding the requests for {}", TargetName(*key));
  } else {
    response.set_warning(DoubtAbout(*key, node));
  }
  return response;
}

v1::ListCongestionResponse ListCongestion(const Node& node) {
  v1::ListCongestionResponse response;
  *response.mutable_congestion() = Describe(node.congestion, absl::Now());
  return response;
}

absl::StatusOr<v1::ListBackOffsResponse> ListBackOffs(const Node& node,
                                                      const v1::ListBackOffsRequest& request) {
  const absl::StatusOr<storage::Selector> selector = ReadSelector(request.imsi(), request.apn());
  if (!selector.ok()) return selector.status();
  const auto after = ReadPageToken(request.page_token());
  if (!after.ok()) return after.status();
  const uint32_t size = request.page_size() == 0 ? kDefaultPageSize : request.page_size();

  const absl::Time now = absl::Now();
  const storage::Page page = node.store->List(*selector, *after, std::min(size, kMaxPageSize), now);
  v1::ListBackOffsResponse response;
  for (const auto& listed : page.records) {
    *response.add_back_offs() = storage::DescribeRecord(listed, now);
  }
  if (page.more) response.set_next_page_token(PageToken(page.records.back().key));
  response.set_total_size(page.total);
  if (page.total == 0) response.set_warning(DoubtAbout(selector->apn, node));
  return response;
}

absl::StatusOr<v1::ClearBackOffsResponse> ClearBackOffs(Node& node,
                                                        const v1::ClearBackOffsRequest& request) {
  if (request.imsi().empty() && request.apn().empty()) {
    return absl::InvalidArgumentError("imsi, apn: at least one of them is needed");
  }
  const absl::StatusOr<storage::Selector> selector = ReadSelector(request.imsi(), request.apn());
  if (!selector.ok()) return selector.status();
  v1::ClearBackOffsResponse response;
  response.set_cleared(node.store->Clear(*selector, absl::Now()));
  node.store->Commit();
  if (response.cleared() == 0) response.set_warning(DoubtAbout(selector->apn, node));
  // The server's log holds no IMSI.
  spdlog::info("cleared {} back-offs of {} for {}", response.cleared(),
               selector->imsi ? "one subscriber" : "all subscribers",
               selector->apn.empty() ? "every APN" : selector->apn);
  return response;
}

absl::StatusOr<v1::BackupResponse> Backup(Node& node, const v1::BackupRequest& request) {
  const std::string& directory = request.directory();
  if (!directory.starts_with('/') || directory.find('\0') != std::string::npos) {
    return absl::InvalidArgumentError("directory: must be an absolute path");
  }
  if (absl::Status written = node.store->Backup(directory); !written.ok()) return written;
  if (absl::Status copied = CopyLogKey(node, directory); !copied.ok()) return copied;
  spdlog::info("wrote a backup to {}", absl::Utf8SafeCHexEscape(directory));
  v1::BackupResponse response;
  response.set_directory(directory);
  return response;
}

}  // namespace esm::server::admin
