load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//server:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "decision_log",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//policy/audit",
        "//policy/request",
        "//proto:decision_log_proto",
        "//proto:decision_proto",
        "//storage/runtime",
        "//third_party:spdlog",
    ],
)
