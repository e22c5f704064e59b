load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = ["//:storage_users"])

unity_library(
    name = "pool",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//policy/api",
        "//policy/pacing",
        "//proto:record_proto",
        "//storage/entry",
        "//storage/memory",
        "//storage/nats",
        "//storage/runtime",
        "//storage/store",
    ],
)
