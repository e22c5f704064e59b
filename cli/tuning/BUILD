package(default_visibility = [
    "//cli:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "commands",
    srcs = [
        "check.cc",
        "diagnostics.cc",
        "diagnostics.h",
        "expectation.cc",
        "expectation.h",
        "test.cc",
        "test_device.cc",
        "test_device.h",
        "test_file.cc",
        "test_file.h",
    ],
    deps = [
        "//cli:command",
        "//cli:output",
        "//cli/inspect:pasted_hex",
        "//cli/inspect:written_request",
        "//policy:api_values",
        "//policy:offline",
        "//policy:proto_time",
        "//policy/file:document",
        "//policy/file:load",
        "//proto:policy_test_proto",
    ],
    alwayslink = True,
)

# The JSON Schemas of deploy/policies are generated here. A test holds those copies to the protos.

cc_binary(
    name = "json_schema",
    srcs = ["json_schema.cc"],
    deps = [
        "//policy/file:document",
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
