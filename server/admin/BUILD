load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//server:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "admin",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//nas",
        "//policy/api",
        "//policy/decision",
        "//policy/lint",
        "//policy/model",
        "//policy/pacing",
        "//policy/state",
        "//policy/ue",
        "//policy/yaml",
        "//proto:admin_proto",
        "//server/node",
        "//storage/store",
        "//third_party:spdlog",
    ],
)
