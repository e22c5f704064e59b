package(default_visibility = [
    "//server:__subpackages__",
    "//tests:__subpackages__",
])

cc_binary(
    name = "esmd",
    srcs = ["main.cc"],
    visibility = ["//visibility:public"],
    deps = [
        ":default_address",
        ":log",
        ":options",
        ":run",
        "//:version",
        "//policy/file:document",
        "//third_party:cli11",
    ],
)

cc_library(
    name = "run",
    srcs = ["run.cc"],
    hdrs = ["run.h"],
    deps = [
        ":admin",
        ":log",
        ":node",
        ":status",
        ":stop_request",
        "//:version",
        "//server/observe:metrics_endpoint",
        "//server/rpc:rpc_server",
        "//third_party:systemd",
    ],
)

cc_library(
    name = "node",
    srcs = ["node.cc"],
    hdrs = ["node.h"],
    deps = [
        ":options",
        ":policies",
        "//policy/congestion",
        "//policy/decision:device_history",
        "//server/access:certificates",
        "//server/observe:decision_log",
        "//server/observe:metrics",
        "//server/recall",
        "//storage:store",
        "//storage/pool",
    ],
)

cc_library(
    name = "options",
    hdrs = ["options.h"],
    deps = [
        "//server/access",
        "//server/observe:decision_log",
        "//server/recall:options",
        "//storage:store",
        "//storage/pool",
    ],
)

cc_library(
    name = "policies",
    srcs = ["policies.cc"],
    hdrs = ["policies.h"],
    deps = [
        ":log",
        "//policy:proto_time",
        "//policy/file:printable",
        "//proto:admin_proto",
        "//server/reload",
        "//third_party:spdlog",
    ],
)

cc_library(
    name = "responder",
    srcs = ["responder.cc"],
    hdrs = ["responder.h"],
    deps = [
        ":batch",
        ":node",
        ":selector",
        "//policy:decide",
        "//policy:mobility",
        "//policy:request",
        "//policy:shed",
        "//policy/audit:difference",
    ],
)

cc_library(
    name = "batch",
    srcs = ["batch.cc"],
    hdrs = ["batch.h"],
    deps = [
        "//proto:decision_proto",
        "//third_party:absl",
    ],
)

cc_library(
    name = "admin",
    srcs = ["admin.cc"],
    hdrs = ["admin.h"],
    deps = [
        ":node",
        ":order_target",
        ":selector",
        ":status",
        ":why",
        "//policy:proto_time",
        "//storage:describe_record",
    ],
)

cc_library(
    name = "order_target",
    srcs = ["order_target.cc"],
    hdrs = ["order_target.h"],
    deps = [
        ":selector",
        "//nas:apn",
        "//policy/congestion",
        "//policy/file:load",
        "//policy/file:printable",
    ],
)

cc_library(
    name = "why",
    srcs = ["why.cc"],
    hdrs = ["why.h"],
    deps = [
        ":node",
        "//policy:back_off",
        "//policy:decide",
        "//policy:forecast",
        "//policy:proto_time",
        "//policy/file:printable",
    ],
)

cc_library(
    name = "status",
    srcs = ["status.cc"],
    hdrs = ["status.h"],
    deps = [
        ":node",
        "//:version",
        "//policy:proto_time",
    ],
)

cc_library(
    name = "selector",
    srcs = ["selector.cc"],
    hdrs = ["selector.h"],
    deps = [
        "//nas:apn",
        "//policy:request",
        "//storage:store",
    ],
)

cc_library(
    name = "stop_request",
    srcs = ["stop_request.cc"],
    hdrs = ["stop_request.h"],
    deps = ["//third_party:spdlog"],
)

cc_library(
    name = "log",
    srcs = ["log.cc"],
    hdrs = ["log.h"],
    deps = [
        "//third_party:grpc",
        "//third_party:spdlog",
    ],
)

cc_library(
    name = "default_address",
    hdrs = ["default_address.h"],
    visibility = ["//:programs"],
)
