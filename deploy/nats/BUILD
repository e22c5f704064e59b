filegroup(
    name = "nats",
    srcs = ["nats.conf"],
    visibility = ["//visibility:public"],
)
