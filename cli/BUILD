cc_binary(
    name = "esmctl",
    srcs = ["main.cc"],
    visibility = ["//visibility:public"],
    deps = [
        "//:version",
        "//cli/admin",
        "//cli/command",
        "//cli/inspect:commands",
        "//cli/replay:commands",
        "//cli/simulate:commands",
        "//cli/tuning",
        "//policy/yaml",
        "//third_party:cli11",
    ],
)
