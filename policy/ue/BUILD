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
        "timers.h",
        "ue.h",
    ],
    deps = [
        "//nas:downlink",
        "//policy:api_values",
    ],
)
