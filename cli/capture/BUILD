package(default_visibility = [
    "//cli:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "commands",
    srcs = [
        "diff.cc",
        "guesses.cc",
        "guesses.h",
        "replay.cc",
    ],
    deps = [
        ":input",
        ":report",
        "//cli:command",
        "//cli:output",
        "//cli:policy_file",
        "//policy:offline",
        "//policy/audit:log_entry",
        "//policy/file:document",
    ],
    alwayslink = True,
)

cc_library(
    name = "exchange",
    hdrs = ["exchange.h"],
    deps = [
        "//proto:decision_proto",
        "//third_party:absl",
    ],
)

cc_library(
    name = "input",
    srcs = ["input.cc"],
    hdrs = ["input.h"],
    deps = [
        ":capture",
        ":decision_log",
        ":exchange",
        "//cli:command",
        "//cli:flag_reader",
        "//cli:output",
        "//policy/audit:pseudonyms",
        "//policy/file:document",
    ],
)

cc_library(
    name = "decision_log",
    srcs = [
        "decision_log.cc",
        "input_file.cc",
        "plain_json.cc",
    ],
    hdrs = [
        "decision_log.h",
        "input_file.h",
        "plain_json.h",
    ],
    deps = [
        ":exchange",
        "//policy:proto_time",
        "//policy/audit:log_entry",
        "//policy/audit:pseudonyms",
        "//policy/file:document",
        "//proto:decision_log_proto",
        "//third_party:zlib",
    ],
)

cc_library(
    name = "capture",
    srcs = [
        "associations.cc",
        "associations.h",
        "capture.cc",
        "capture_files.cc",
        "device_trace.cc",
        "device_trace.h",
        "message_types.h",
        "s1ap.cc",
        "subscriber.cc",
        "subscriber.h",
        "tshark.cc",
        "ue_directory.cc",
        "ue_directory.h",
    ],
    hdrs = [
        "capture.h",
        "capture_files.h",
        "s1ap.h",
        "tshark.h",
    ],
    deps = [
        ":exchange",
        "//nas:digits",
        "//nas:downlink",
        "//nas:hex",
        "//nas:padding",
        "//nas:uplink",
        "//nas:wire",
        "//policy:api_values",
        "//policy:request",
    ],
)

cc_library(
    name = "report",
    srcs = [
        "json_report.cc",
        "text_report.cc",
    ],
    hdrs = [
        "findings.h",
        "json_report.h",
        "text_report.h",
    ],
    deps = [
        ":exchange",
        "//cli:output",
        "//nas:downlink",
        "//policy:inclusion",
        "//policy:request",
        "//policy/audit:answer",
        "//policy/audit:difference",
        "//third_party:nlohmann_json",
    ],
)
