load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//client:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "messages",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//client:header",
        "//nas",
        "//proto:decision_proto",
    ],
)
