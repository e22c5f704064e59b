load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//:storage_users",
    "//cli/admin:__pkg__",
])

unity_library(
    name = "store",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//policy/api",
        "//policy/state",
        "//proto:admin_proto",
        "//storage/disk",
        "//storage/entry",
        "//storage/memory",
        "//storage/runtime",
    ],
)
