// What the methods of AdminService do. They may wait for the disk, and their changes are stored
// when they return.
#pragma once

#include "absl/status/statusor.h"
#include "esm/v1/admin.pb.h"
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

}  // namespace esm::server::admin
