# The only part of the server that knows gRPC.

package(default_visibility = [
    "//server:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "rpc_server",
    srcs = [
        "admin_service.cc",
        "admin_service.h",
        "calls.cc",
        "calls.h",
        "grpc_status.h",
        "health_service.cc",
        "health_service.h",
        "listener.cc",
        "listener.h",
        "monitor.cc",
        "monitor.h",
        "rpc_server.cc",
        "tls_credentials.cc",
        "tls_credentials.h",
        "worker.cc",
        "worker.h",
    ],
    hdrs = ["rpc_server.h"],
    deps = [
        "//proto:admin_grpc",
        "//proto:decision_grpc",
        "//proto:health_grpc",
        "//server:admin",
        "//server:node",
        "//server:responder",
        "//server:status",
        "//server/access:listen_address",
        "//third_party:grpc_reflection",
        "//third_party:spdlog",
    ],
)
