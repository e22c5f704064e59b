#pragma once

#include <memory>
#include <string>
#include <vector>

#include "grpcpp/grpcpp.h"
#include "server/node/node.h"

namespace esm::server {

// Its calls run on gRPC's own threads, so that a slow one holds up no decision.
std::unique_ptr<grpc::Service> MakeAdminService(Node& node,
                                                std::vector<std::string> admin_identities);

}  // namespace esm::server
