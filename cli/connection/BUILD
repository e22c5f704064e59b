load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//cli:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "connection",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//cli/command",
        "//net",
        "//proto:decision_proto",
        "//third_party:grpc",
        "//third_party:openssl",
    ],
)
