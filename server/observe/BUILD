package(default_visibility = [
    "//server:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "metrics",
    srcs = [
        "counter_table.cc",
        "counter_table.h",
        "metrics.cc",
    ],
    hdrs = [
        "counts.h",
        "metrics.h",
    ],
    deps = [
        "//policy:decide",
        "//policy/audit:answer",
        "//policy/audit:difference",
        "//proto:decision_proto",
        "//third_party:absl",
    ],
)

cc_library(
    name = "metrics_endpoint",
    srcs = [
        "exposition.cc",
        "exposition.h",
        "metrics_endpoint.cc",
    ],
    hdrs = ["metrics_endpoint.h"],
    deps = [
        ":decision_log",
        ":metrics",
        "//proto:admin_proto",
        "//third_party:prometheus",
    ],
)

cc_library(
    name = "decision_log",
    srcs = [
        "decision_log.cc",
        "decision_queue.cc",
        "decision_queue.h",
        "rotating_file.cc",
        "rotating_file.h",
    ],
    hdrs = ["decision_log.h"],
    deps = [
        "//policy:request",
        "//policy/audit:log_entry",
        "//policy/audit:pseudonyms",
        "//proto:decision_log_proto",
        "//third_party:spdlog",
    ],
)
