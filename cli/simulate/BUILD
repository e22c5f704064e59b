load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//cli:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "simulate",
    srcs = glob(
        ["*.cc"],
        exclude = ["simulate.cc"],
    ),
    hdrs = glob(["*.h"]),
    deps = [
        "//cli/command",
        "//nas",
        "//policy/decision",
        "//policy/model",
        "//policy/ue",
        "//proto:decision_proto",
        "//third_party:nlohmann_json",
    ],
)

# Subcommands register themselves, so no symbol holds them in the link.
cc_library(
    name = "commands",
    srcs = ["simulate.cc"],
    deps = [
        "//cli/command",
        "//cli/simulate",
        "//nas",
        "//policy/yaml",
    ],
    alwayslink = True,
)
