load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = ["//:policy_users"])

unity_library(
    name = "file",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//nas",
        "//policy/gate",
        "//policy/lint",
        "//policy/model",
        "//policy/state",
        "//policy/yaml",
        "//proto:policy_proto",
        "//third_party:openssl",
    ],
)
