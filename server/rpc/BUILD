load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//server:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "rpc",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//net",
        "//proto:admin_grpc",
        "//proto:decision_grpc",
        "//proto:health_grpc",
        "//server/access",
        "//server/admin",
        "//server/node",
        "//server/respond",
        "//third_party:grpc_reflection",
        "//third_party:spdlog",
    ],
)
