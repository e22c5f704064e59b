package(default_visibility = [
    "//cli:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "commands",
    srcs = ["simulate.cc"],
    deps = [
        ":comparison",
        ":report",
        "//cli:command",
        "//cli:flag_reader",
        "//cli:policy_file",
        "//nas:apn",
        "//nas:digits",
        "//policy/file:document",
    ],
    alwayslink = True,
)

cc_library(
    name = "simulation",
    srcs = ["simulation.cc"],
    hdrs = [
        "simulation.h",
        "storm.h",
        "token_bucket.h",
    ],
    deps = [
        "//nas:downlink",
        "//policy/ue",
    ],
)

cc_library(
    name = "comparison",
    srcs = [
        "comparison.cc",
        "policy_network.cc",
        "timer_network.cc",
    ],
    hdrs = [
        "comparison.h",
        "policy_network.h",
        "timer_network.h",
    ],
    deps = [
        ":simulation",
        "//cli:output",
        "//nas:apn",
        "//nas:digits",
        "//nas:downlink",
        "//policy:offline",
    ],
)

cc_library(
    name = "report",
    srcs = [
        "plot.cc",
        "plot.h",
        "report.cc",
        "summary.cc",
    ],
    hdrs = [
        "report.h",
        "summary.h",
    ],
    deps = [
        ":comparison",
        "//cli:output",
        "//nas:timer",
        "//third_party:nlohmann_json",
    ],
)
