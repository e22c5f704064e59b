load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = ["//:policy_users"])

unity_library(
    name = "ue",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//nas",
        "//policy/api",
        "//proto:decision_proto",
    ],
)
