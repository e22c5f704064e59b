cc_binary(
    name = "esmd",
    srcs = ["main.cc"],
    visibility = ["//visibility:public"],
    deps = [
        "//:version",
        "//net",
        "//policy/yaml",
        "//server/log",
        "//server/node",
        "//server/process",
        "//third_party:cli11",
    ],
)
