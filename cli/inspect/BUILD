load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//cli:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "inspect",
    srcs = glob(
        ["*.cc"],
        exclude = [
            "causes.cc",
            "decide.cc",
            "decode.cc",
        ],
    ),
    hdrs = glob(["*.h"]),
    deps = [
        "//cli/command",
        "//nas",
        "//policy/api",
        "//policy/gate",
        "//policy/request",
        "//policy/yaml",
        "//proto:decision_proto",
    ],
)

# Subcommands register themselves, so no symbol holds them in the link.
unity_library(
    name = "commands",
    srcs = [
        "causes.cc",
        "decide.cc",
        "decode.cc",
    ],
    deps = [
        "//cli/command",
        "//cli/connection",
        "//cli/inspect",
        "//nas",
        "//policy/decision",
        "//policy/gate",
        "//policy/ue",
        "//policy/yaml",
        "//third_party:nlohmann_json",
    ],
    alwayslink = True,
)
