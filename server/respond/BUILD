load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//server:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "respond",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//policy/api",
        "//policy/audit",
        "//policy/decision",
        "//policy/request",
        "//policy/state",
        "//proto:decision_proto",
        "//server/node",
    ],
)
