load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = ["//:policy_users"])

unity_library(
    name = "nas",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = ["//third_party:absl"],
)
