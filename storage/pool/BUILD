package(default_visibility = ["//tests:__subpackages__"])

cc_library(
    name = "pool",
    srcs = ["pool.cc"],
    hdrs = ["pool.h"],
    visibility = ["//:storage_users"],
    deps = [
        ":link",
        ":member",
        ":options",
        "//policy/congestion",
        "//storage:periodic",
        "//storage:replica",
        "//storage:store",
    ],
)

cc_library(
    name = "options",
    hdrs = ["options.h"],
    visibility = ["//:storage_users"],
    deps = ["//storage:options"],
)

cc_library(
    name = "member",
    srcs = [
        "comparer.cc",
        "coverage.cc",
        "member.cc",
        "resender.cc",
        "roster.cc",
        "shares.cc",
        "timekeeper.cc",
    ],
    hdrs = [
        "comparer.h",
        "coverage.h",
        "member.h",
        "resender.h",
        "roster.h",
        "shares.h",
        "status.h",
        "timekeeper.h",
    ],
    deps = [
        ":link",
        "//policy/congestion",
        "//storage:codec",
        "//storage:replica",
        "//storage:store",
    ],
)

cc_library(
    name = "link",
    srcs = [
        "link.cc",
        "nats.cc",
        "nats.h",
        "nats_tls.cc",
        "nats_tls.h",
    ],
    hdrs = ["link.h"],
    deps = [
        ":options",
        "//third_party:nats",
        "//third_party:openssl",
    ],
)
