load("//tools/bazel:unity.bzl", "unity_library")

package(default_visibility = [
    "//cli:__subpackages__",
    "//tests:__subpackages__",
])

unity_library(
    name = "tuning",
    srcs = glob(
        ["*.cc"],
        exclude = ["json_schema.cc"],
    ),
    hdrs = glob(["*.h"]),
    deps = [
        "//cli/command",
        "//cli/inspect",
        "//nas",
        "//policy/api",
        "//policy/decision",
        "//policy/file",
        "//policy/model",
        "//policy/request",
        "//policy/ue",
        "//policy/yaml",
        "//proto:decision_proto",
        "//proto:policy_test_proto",
    ],
    # Subcommands register themselves, so no symbol holds them in the link.
    alwayslink = True,
)

# The JSON Schemas of deploy/policies are generated here. A test holds those copies to the protos.

cc_binary(
    name = "json_schema",
    srcs = ["json_schema.cc"],
    deps = [
        "//policy/yaml",
        "//proto:policy_proto",
        "//third_party:nlohmann_json",
    ],
)

genrule(
    name = "descriptors",
    srcs = ["//proto:sources"],
    outs = ["policy_test.descriptors"],
    cmd = "$(location //third_party:protoc) -Iproto --include_imports --include_source_info " +
          "-o$@ esm/v1/policy_test.proto",
    tools = ["//third_party:protoc"],
)
