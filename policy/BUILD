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
