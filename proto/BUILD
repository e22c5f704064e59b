load(":proto.bzl", "cc_proto")

filegroup(
    name = "sources",
    srcs = glob(["esm/v1/*.proto"]),
    visibility = ["//visibility:public"],
)

cc_proto(
    name = "decision",
    src = "esm/v1/decision.proto",
    grpc = True,
    visibility = ["//visibility:public"],
)

cc_proto(
    name = "admin",
    src = "esm/v1/admin.proto",
    grpc = True,
    imports = ["decision"],
    visibility = ["//visibility:public"],
)

cc_proto(
    name = "decision_log",
    src = "esm/v1/decision_log.proto",
    imports = ["decision"],
    visibility = ["//:policy_users"],
)

cc_proto(
    name = "policy",
    src = "esm/v1/policy.proto",
    imports = ["decision"],
    visibility = ["//:policy_users"],
)

cc_proto(
    name = "policy_test",
    src = "esm/v1/policy_test.proto",
    imports = [
        "decision",
        "policy",
    ],
    visibility = ["//:policy_users"],
)

cc_proto(
    name = "record",
    src = "esm/v1/record.proto",
    visibility = ["//:storage_users"],
)

cc_proto(
    name = "saved_policy",
    src = "esm/v1/saved_policy.proto",
    visibility = ["//:storage_users"],
)

cc_proto(
    name = "health",
    src = "grpc/health/v1/health.proto",
    grpc = True,
    visibility = ["//:programs"],
)
