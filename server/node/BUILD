load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//server:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "node",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//:version",
        "//nas",
        "//policy/api",
        "//policy/pacing",
        "//policy/request",
        "//policy/state",
        "//proto:admin_proto",
        "//server/access",
        "//server/decision_log",
        "//server/metrics",
        "//server/recall",
        "//server/reload",
        "//storage/nats",
        "//storage/pool",
        "//storage/runtime",
        "//storage/store",
        "//third_party:spdlog",
    ],
)
