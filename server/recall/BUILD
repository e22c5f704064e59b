load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//server:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "recall",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//nas",
        "//policy/api",
        "//policy/model",
        "//policy/request",
        "//proto:admin_proto",
        "//proto:decision_proto",
        "//storage/runtime",
        "//third_party:spdlog",
    ],
)
