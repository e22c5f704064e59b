package(default_visibility = [
    "//cli:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "commands",
    srcs = [
        "diff.cc",
        "replay.cc",
    ],
    deps = [
        ":input",
        ":report",
        "//cli:command",
        "//cli:policy_file",
        "//policy:offline",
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
    srcs = [
        "decision_log.cc",
        "decision_log.h",
        "input.cc",
    ],
    hdrs = ["input.h"],
    deps = [
        ":capture",
        ":exchange",
        "//cli:command",
        "//cli:flag_reader",
        "//cli:output",
        "//policy:proto_time",
        "//policy/audit:log_entry",
        "//policy/audit:pseudonyms",
        "//proto:decision_log_proto",
    ],
)

cc_library(
    name = "capture",
    srcs = [
        "capture.cc",
        "message_types.h",
        "s1ap.cc",
        "s1ap.h",
        "subscriber.cc",
        "subscriber.h",
        "tshark.cc",
        "tshark.h",
        "ue_directory.cc",
        "ue_directory.h",
    ],
    hdrs = ["capture.h"],
    deps = [
        ":exchange",
        "//nas:digits",
        "//nas:hex",
        "//nas:downlink",
        "//nas:uplink",
        "//policy:api_values",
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
        "//policy:inclusion",
        "//policy:request",
        "//policy/audit:answer",
        "//policy/audit:difference",
        "//third_party:nlohmann_json",
    ],
)
