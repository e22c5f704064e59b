cc_library(
    name = "congestion",
    srcs = ["congestion.cc"],
    hdrs = [
        "congestion.h",
        "order_key.h",
    ],
    visibility = ["//:policy_users"],
    deps = [
        ":demand",
        ":pacer",
        "//policy:moment",
        "//policy:record",
    ],
)

cc_library(
    name = "demand",
    hdrs = ["demand.h"],
    deps = [
        "//nas:timer",
        "//policy:capacity",
        "//policy:check",
        "//policy:record",
    ],
)

cc_library(
    name = "pacer",
    srcs = [
        "calendar.cc",
        "learned_rate.cc",
        "ledger.cc",
        "pacer.cc",
        "planner.cc",
        "routes.cc",
    ],
    hdrs = [
        "attempts.h",
        "booking.h",
        "calendar.h",
        "learned_rate.h",
        "ledger.h",
        "pacer.h",
        "planner.h",
        "routes.h",
        "tick.h",
    ],
    visibility = ["//tests/congestion:__pkg__"],
    deps = [
        ":demand",
        "//nas:timer",
        "//policy:capacity",
        "//policy:moment",
        "//policy:record",
        "//policy/ue:timers",
    ],
)
