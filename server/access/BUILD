load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//server:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "access",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//net",
        "//third_party:spdlog",
    ],
)
