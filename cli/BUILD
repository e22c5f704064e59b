package(default_visibility = [
    "//cli:__subpackages__",
    "//tests:__subpackages__",
])

cc_binary(
    name = "esmctl",
    srcs = ["main.cc"],
    visibility = ["//visibility:public"],
    deps = [
        ":command",
        ":output",
        "//:version",
        "//cli/admin:commands",
        "//cli/capture:commands",
        "//cli/inspect:commands",
        "//cli/simulate:commands",
        "//cli/tuning:commands",
        "//policy/file:document",
        "//third_party:cli11",
    ],
)

cc_library(
    name = "command",
    srcs = ["command.cc"],
    hdrs = ["command.h"],
    deps = ["//third_party:absl"],
)

cc_library(
    name = "flag_reader",
    hdrs = ["flag_reader.h"],
    deps = [
        ":command",
        "//policy/file:document",
    ],
)

cc_library(
    name = "output",
    srcs = ["output.cc"],
    hdrs = ["output.h"],
    deps = [
        "//policy/file:printable",
        "//third_party:absl",
        "//third_party:protobuf",
    ],
)

cc_library(
    name = "policy_file",
    srcs = ["policy_file.cc"],
    hdrs = ["policy_file.h"],
    deps = [
        ":output",
        "//policy/file:load",
    ],
)
