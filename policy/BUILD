package(default_visibility = ["//:policy_users"])

# What a policy is.

cc_library(
    name = "policy",
    hdrs = ["policy.h"],
    deps = [
        ":capacity",
        ":check",
        ":condition",
        ":inclusion",
    ],
)

cc_library(
    name = "capacity",
    hdrs = ["capacity.h"],
    deps = ["//third_party:absl"],
)

cc_library(
    name = "check",
    srcs = ["check.cc"],
    hdrs = ["check.h"],
)

cc_library(
    name = "condition",
    srcs = [
        "condition.cc",
        "condition_index.cc",
        "time_window.cc",
        "value_sets.cc",
    ],
    hdrs = [
        "condition.h",
        "condition_index.h",
        "enum_set.h",
        "time_window.h",
        "value_sets.h",
    ],
    deps = [
        "//nas:digits",
        "//nas:types",
        "//proto:decision_proto",
    ],
)

cc_library(
    name = "inclusion",
    srcs = ["inclusion.cc"],
    hdrs = ["inclusion.h"],
    deps = ["//nas:downlink"],
)

# What a decision takes.

cc_library(
    name = "moment",
    hdrs = ["moment.h"],
    deps = ["//third_party:absl"],
)

cc_library(
    name = "record",
    hdrs = ["record.h"],
    deps = [
        "//nas:cause",
        "//nas:digits",
    ],
)

cc_library(
    name = "request",
    srcs = ["request.cc"],
    hdrs = ["request.h"],
    deps = [
        ":api_values",
        ":inclusion",
        "//nas:apn",
        "//nas:digits",
        "//nas:tft",
        "//nas:uplink",
        "//policy/ue",
    ],
)

cc_library(
    name = "state",
    hdrs = ["state.h"],
    deps = [
        ":record",
        "//policy/congestion",
        "//policy/decision:device_history",
    ],
)

# What decisions share.

cc_library(
    name = "api_values",
    hdrs = ["api_values.h"],
    deps = [
        "//nas:cause",
        "//nas:downlink",
        "//nas:timer",
        "//proto:decision_proto",
    ],
)

cc_library(
    name = "proto_time",
    hdrs = ["proto_time.h"],
    deps = [
        "//third_party:absl",
        "//third_party:protobuf",
    ],
)

cc_library(
    name = "back_off",
    srcs = ["back_off.cc"],
    hdrs = ["back_off.h"],
    deps = [
        ":policy",
        ":record",
        "//nas:timer",
    ],
)

cc_library(
    name = "exemption",
    hdrs = ["exemption.h"],
    deps = [
        "//nas:types",
        "//proto:decision_proto",
    ],
)

cc_library(
    name = "gate",
    hdrs = ["gate.h"],
    deps = [":inclusion"],
)

cc_library(
    name = "forecast",
    srcs = ["forecast.cc"],
    hdrs = ["forecast.h"],
    deps = [
        ":api_values",
        "//nas:downlink",
        "//policy/ue",
    ],
)

# The decisions.

cc_library(
    name = "decide",
    srcs = ["decide.cc"] + glob(["steps/*"]),
    hdrs = ["decide.h"],
    deps = [
        ":back_off",
        ":exemption",
        ":forecast",
        ":gate",
        ":moment",
        ":proto_time",
        ":request",
        ":state",
        "//nas:tft",
    ],
)

[cc_library(
    name = name,
    srcs = [name + ".cc"],
    hdrs = [name + ".h"],
    deps = [
        ":back_off",
        ":exemption",
        ":gate",
        ":moment",
        ":request",
    ],
) for name in [
    "mobility",
    "shed",
]]

cc_library(
    name = "offline",
    srcs = ["offline.cc"],
    hdrs = ["offline.h"],
    deps = [":decide"],
)
