load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = ["//:policy_users"])

unity_library(
    name = "audit",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//nas",
        "//policy/request",
        "//proto:decision_log_proto",
        "//proto:decision_proto",
        "//third_party:openssl",
    ],
)
