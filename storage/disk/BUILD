load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//storage:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "disk",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//proto:record_proto",
        "//storage/entry",
        "//storage/memory",
        "//storage/runtime",
        "//third_party:rocksdb",
    ],
)
