// What the methods of AdminService do. They may wait for the disk, and their changes are stored
// when they return.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "esm/v1/admin.pb.h"
#include "policy/model/policy.h"
#include "server/node/node.h"

namespace esm::server::admin {

// Also on SIGHUP.
v1::ReloadResponse Reload(Node& node, bool force = false);
v1::PreviewReloadResponse PreviewReload(Node& node, bool force);
absl::StatusOr<v1::ReloadResponse> Rollback(Node& node);

absl::StatusOr<v1::ListRejectsResponse> ListRejects(Node& node,
                                                    const v1::ListRejectsRequest& request);
absl::StatusOr<v1::GetTopResponse> GetTop(Node& node, const v1::GetTopRequest& request);

absl::StatusOr<v1::SetCongestionResponse> SetCongestion(Node& node,
                                                        const v1::SetCongestionRequest& request);
absl::StatusOr<v1::ClearCongestionResponse> ClearCongestion(
    Node& node, const v1::ClearCongestionRequest& request);
v1::ListCongestionResponse ListCongestion(const Node& node);

absl::StatusOr<v1::ListBackOffsResponse> ListBackOffs(const Node& node,
                                                      const v1::ListBackOffsRequest& request);
absl::StatusOr<v1::ClearBackOffsResponse> ClearBackOffs(Node& node,
                                                        const v1::ClearBackOffsRequest& request);

absl::StatusOr<v1::BackupResponse> Backup(Node& node, const v1::BackupRequest& request);

// A subscriber's last rejects, what each does to the device, and what it would be answered now.
// Leaves out the stored back-offs.
absl::StatusOr<v1::ListRejectsResponse> Why(Node& node, const v1::ListRejectsRequest& request);

// From what an operator names in `congestion set` or `clear` to the key of
// policy/pacing/order_key.h.

// Exactly one must be given. `apn` may also be a name as `congestion list` prints it.
absl::StatusOr<std::string> ReadOrderKey(const std::string& apn, const std::string& imei_tac,
                                         const std::string& rule, const policy::Policy& policy);

// For the log: "meters.iot", "tac/35000001" or "rule/visitors".
std::string TargetName(const std::string& key);

// Why the key may be mistyped, or empty. It may be an APN, or empty.
std::string DoubtAbout(const std::string& key, const policy::Policy& policy);

}  // namespace esm::server::admin
