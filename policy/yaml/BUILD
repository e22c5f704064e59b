load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = ["//:policy_users"])

unity_library(
    name = "yaml",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//nas",
        "//policy/model",
        "//proto:policy_proto",
        "//third_party:yaml_cpp",
    ],
)
