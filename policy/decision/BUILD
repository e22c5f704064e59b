load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = ["//:policy_users"])

unity_library(
    name = "decision",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//nas",
        "//policy/api",
        "//policy/gate",
        "//policy/model",
        "//policy/pacing",
        "//policy/request",
        "//policy/state",
        "//policy/steps",
        "//proto:decision_proto",
    ],
)
