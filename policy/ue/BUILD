package(default_visibility = ["//:policy_users"])

cc_library(
    name = "ue",
    srcs = [
        "reaction.cc",
        "ue.cc",
    ],
    hdrs = [
        "android.h",
        "reaction.h",
        "ue.h",
    ],
    deps = [
        ":timers",
        "//nas:downlink",
        "//policy:api_values",
    ],
)

cc_library(
    name = "timers",
    hdrs = ["timers.h"],
)
