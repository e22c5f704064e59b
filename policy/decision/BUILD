package(default_visibility = ["//:policy_users"])

cc_library(
    name = "device_history",
    srcs = ["device_history.cc"],
    hdrs = ["device_history.h"],
    deps = ["//policy"],
)
