load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//server:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "reload",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//policy/api",
        "//policy/audit",
        "//policy/decision",
        "//policy/file",
        "//policy/model",
        "//policy/yaml",
        "//proto:admin_proto",
        "//proto:saved_policy_proto",
        "//server/log",
        "//third_party:spdlog",
    ],
)
