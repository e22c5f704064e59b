package(default_visibility = [
    "//cli:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "commands",
    srcs = [
        "answer_text.cc",
        "answer_text.h",
        "causes.cc",
        "decide.cc",
        "decode.cc",
        "release_flag.h",
        "request_input.cc",
        "request_input.h",
    ],
    deps = [
        ":pasted_hex",
        "//cli:command",
        "//cli:flag_reader",
        "//cli:output",
        "//cli:policy_file",
        "//cli/connection",
        "//policy:offline",
        "//third_party:nlohmann_json",
    ],
    alwayslink = True,
)

cc_library(
    name = "pasted_hex",
    srcs = ["pasted_hex.cc"],
    hdrs = ["pasted_hex.h"],
    deps = [
        "//nas:hex",
        "//third_party:absl",
    ],
)
