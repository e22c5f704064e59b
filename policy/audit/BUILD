# What the server and esmctl must agree on when they look back at decisions.

package(default_visibility = ["//:policy_users"])

cc_library(
    name = "difference",
    srcs = ["difference.cc"],
    hdrs = ["difference.h"],
    deps = [
        "//nas:timer",
        "//proto:decision_proto",
    ],
)
