filegroup(
    name = "monitoring",
    srcs = glob([
        "*.json",
        "*.yml",
    ]),
    visibility = ["//visibility:public"],
)
