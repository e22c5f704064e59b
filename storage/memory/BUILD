load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//storage:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "memory",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//storage/entry",
        "//storage/runtime",
    ],
)
