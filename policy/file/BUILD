package(default_visibility = ["//:policy_users"])

cc_library(
    name = "load",
    hdrs = ["load.h"],
    deps = ["//policy"],
)
