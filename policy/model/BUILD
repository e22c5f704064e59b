load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = ["//:policy_users"])

unity_library(
    name = "model",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//nas",
        "//policy/gate",
        "//proto:decision_proto",
    ],
)
