load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//cli:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "command",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//policy/file",
        "//policy/gate",
        "//policy/model",
        "//policy/yaml",
        "//proto:policy_test_proto",
        "//third_party:protobuf",
    ],
)
