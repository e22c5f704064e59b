load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = ["//:policy_users"])

unity_library(
    name = "lint",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//policy/gate",
        "//policy/model",
        "//policy/state",
        "//policy/ue",
        "//policy/yaml",
    ],
)
