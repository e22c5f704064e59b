package(default_visibility = [
    "//cli:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "commands",
    srcs = [
        "causes.cc",
        "context_flags.cc",
        "context_flags.h",
        "decide.cc",
        "decode.cc",
        "release_flag.h",
        "request_input.cc",
        "request_input.h",
    ],
    deps = [
        ":answer_text",
        ":pasted_hex",
        ":written_request",
        "//cli:command",
        "//cli:flag_reader",
        "//cli:output",
        "//cli:policy_file",
        "//cli/connection",
        "//nas:padding",
        "//policy:offline",
        "//third_party:nlohmann_json",
    ],
    alwayslink = True,
)

cc_library(
    name = "answer_text",
    srcs = ["answer_text.cc"],
    hdrs = ["answer_text.h"],
    deps = [
        "//cli:output",
        "//nas:cause",
        "//nas:downlink",
        "//nas:timer",
        "//nas:types",
        "//proto:decision_proto",
    ],
)

cc_library(
    name = "pasted_hex",
    srcs = [
        "hex_dump.cc",
        "hex_dump.h",
        "pasted_hex.cc",
    ],
    hdrs = ["pasted_hex.h"],
    deps = [
        "//nas:hex",
        "//nas:padding",
        "//third_party:absl",
    ],
)

cc_library(
    name = "written_request",
    srcs = ["written_request.cc"],
    hdrs = ["written_request.h"],
    deps = [
        ":pasted_hex",
        "//policy:api_values",
        "//policy/file:document",
        "//proto:decision_proto",
    ],
)
