load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//cli:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "capture",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//nas",
        "//policy/api",
        "//policy/request",
        "//proto:decision_proto",
    ],
)
