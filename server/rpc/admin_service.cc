#include "server/rpc/admin_service.h"

#include <utility>

#include "esm/v1/admin.grpc.pb.h"
#include "server/access/access.h"
#include "server/admin/admin.h"
#include "server/node/status.h"
#include "server/rpc/grpc_status.h"

namespace esm::server {
namespace {

Caller Identify(const grpc::ServerContext& context) {
  Caller caller{.peer = context.peer()};
  if (const auto tls = context.auth_context(); tls != nullptr && tls->IsPeerAuthenticated()) {
    for (const grpc::string_ref& name : tls->GetPeerIdentity()) {
      caller.identities.emplace_back(name.data(), name.size());
    }
  }
  return caller;
}

class AdminService final : public v1::AdminService::Service {
 public:
  AdminService(Node& node, std::vector<std::string> admin_identities)
      : node_(node), admin_identities_(std::move(admin_identities)) {}

  grpc::Status GetStatus(grpc::ServerContext* context, const v1::GetStatusRequest* /*request*/,
                         v1::GetStatusResponse* response) override {
    return Serve(*context, *response, [&] { return Describe(node_); });
  }

  grpc::Status Reload(grpc::ServerContext* context, const v1::ReloadRequest* request,
                      v1::ReloadResponse* response) override {
    return Serve(*context, *response, [&] { return admin::Reload(node_, request->force()); });
  }

  grpc::Status PreviewReload(grpc::ServerContext* context, const v1::ReloadRequest* request,
                             v1::PreviewReloadResponse* response) override {
    return Serve(*context, *response,
                 [&] { return admin::PreviewReload(node_, request->force()); });
  }

  grpc::Status Rollback(grpc::ServerContext* context, const v1::RollbackRequest* /*request*/,
                        v1::ReloadResponse* response) override {
    return Serve(*context, *response, [&] { return admin::Rollback(node_); });
  }

  grpc::Status GetPolicy(grpc::ServerContext* context, const v1::GetPolicyRequest* request,
                         v1::GetPolicyResponse* response) override {
    return Serve(*context, *response,
                 [&] { return node_.policies->DescribeLive(request->with_source()); });
  }

  grpc::Status ListRejects(grpc::ServerContext* context, const v1::ListRejectsRequest* request,
                           v1::ListRejectsResponse* response) override {
    return Serve(*context, *response, [&] { return admin::ListRejects(node_, *request); });
  }

  grpc::Status GetTop(grpc::ServerContext* context, const v1::GetTopRequest* request,
                      v1::GetTopResponse* response) override {
    return Serve(*context, *response, [&] { return admin::GetTop(node_, *request); });
  }

  grpc::Status SetCongestion(grpc::ServerContext* context, const v1::SetCongestionRequest* request,
                             v1::SetCongestionResponse* response) override {
    return Serve(*context, *response, [&] { return admin::SetCongestion(node_, *request); });
  }

  grpc::Status ClearCongestion(grpc::ServerContext* context,
                               const v1::ClearCongestionRequest* request,
                               v1::ClearCongestionResponse* response) override {
    return Serve(*context, *response, [&] { return admin::ClearCongestion(node_, *request); });
  }

  grpc::Status ListCongestion(grpc::ServerContext* context,
                              const v1::ListCongestionRequest* /*request*/,
                              v1::ListCongestionResponse* response) override {
    return Serve(*context, *response, [&] { return admin::ListCongestion(node_); });
  }

  grpc::Status ListBackOffs(grpc::ServerContext* context, const v1::ListBackOffsRequest* request,
                            v1::ListBackOffsResponse* response) override {
    return Serve(*context, *response, [&] { return admin::ListBackOffs(node_, *request); });
  }

  grpc::Status ClearBackOffs(grpc::ServerContext* context, const v1::ClearBackOffsRequest* request,
                             v1::ClearBackOffsResponse* response) override {
    return Serve(*context, *response, [&] { return admin::ClearBackOffs(node_, *request); });
  }

  grpc::Status Backup(grpc::ServerContext* context, const v1::BackupRequest* request,
                      v1::BackupResponse* response) override {
    return Serve(*context, *response, [&] { return admin::Backup(node_, *request); });
  }

 private:
  template <typename Response, typename Method>
  grpc::Status Serve(const grpc::ServerContext& context, Response& response, Method method) const {
    const absl::Status allowed = CheckAdmin(Identify(context), admin_identities_);
    if (!allowed.ok()) return ToGrpc(allowed);
    absl::StatusOr<Response> result = method();
    if (!result.ok()) return ToGrpc(result.status());
    response = *std::move(result);
    return grpc::Status::OK;
  }

  Node& node_;
  const std::vector<std::string> admin_identities_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeAdminService(Node& node,
                                                std::vector<std::string> admin_identities) {
  return std::make_unique<AdminService>(node, std::move(admin_identities));
}

}  // namespace esm::server
