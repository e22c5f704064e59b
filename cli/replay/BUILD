load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//cli:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "replay",
    srcs = glob(
        ["*.cc"],
        exclude = [
            "diff.cc",
            "replay.cc",
        ],
    ),
    hdrs = glob(["*.h"]),
    deps = [
        "//cli/capture",
        "//cli/command",
        "//nas",
        "//policy/api",
        "//policy/audit",
        "//policy/gate",
        "//policy/model",
        "//policy/request",
        "//policy/yaml",
        "//proto:decision_log_proto",
        "//proto:decision_proto",
        "//third_party:nlohmann_json",
        "//third_party:zlib",
    ],
)

# Subcommands register themselves, so no symbol holds them in the link.
unity_library(
    name = "commands",
    srcs = [
        "diff.cc",
        "replay.cc",
    ],
    deps = [
        "//cli/command",
        "//cli/replay",
        "//nas",
        "//policy/decision",
        "//policy/yaml",
    ],
    alwayslink = True,
)
