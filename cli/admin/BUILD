load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//cli:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "admin",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//cli/command",
        "//cli/connection",
        "//cli/inspect",
        "//nas",
        "//policy/api",
        "//policy/yaml",
        "//proto:admin_proto",
        "//storage/store",
    ],
    # Subcommands register themselves, so no symbol holds them in the link.
    alwayslink = True,
)
