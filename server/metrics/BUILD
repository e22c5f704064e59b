load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//server:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "metrics",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//policy/audit",
        "//policy/decision",
        "//proto:admin_proto",
        "//proto:decision_proto",
        "//server/decision_log",
        "//third_party:prometheus",
    ],
)
