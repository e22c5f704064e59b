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

cc_library(
    name = "answer",
    hdrs = ["answer.h"],
    deps = ["//proto:decision_proto"],
)

cc_library(
    name = "log_entry",
    srcs = ["log_entry.cc"],
    hdrs = ["log_entry.h"],
    deps = [
        ":pseudonyms",
        "//nas:uplink",
        "//policy:request",
        "//proto:decision_log_proto",
    ],
)

cc_library(
    name = "pseudonyms",
    srcs = ["pseudonyms.cc"],
    hdrs = ["pseudonyms.h"],
    deps = [
        "//third_party:absl",
        "//third_party:openssl",
    ],
)
