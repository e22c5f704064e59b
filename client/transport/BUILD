load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//client:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "transport",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//client:header",
        "//client/fallback",
        "//client/messages",
        "//net",
        "//policy/request",
        "//proto:decision_grpc",
        "//third_party:openssl",
    ],
)
