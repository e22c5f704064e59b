load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = ["//:storage_users"])

unity_library(
    name = "nats",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//storage/runtime",
        "//third_party:nats",
        "//third_party:openssl",
    ],
)
