load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = ["//:programs"])

unity_library(
    name = "net",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//third_party:absl",
        "//third_party:openssl",
    ],
)
