package(default_visibility = ["//:policy_users"])

cc_library(
    name = "congestion",
    hdrs = ["congestion.h"],
    deps = [
        "//nas:timer",
        "//policy:capacity",
        "//policy:check",
        "//policy:moment",
        "//policy:record",
    ],
)
