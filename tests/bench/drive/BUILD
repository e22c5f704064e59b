cc_binary(
    name = "drive",
    testonly = True,
    srcs = glob([
        "*.cc",
        "*.h",
    ]),
    visibility = ["//tests/bench:__pkg__"],
    deps = [
        "//policy/request",
        "//tests/bench:traffic",
        "//third_party:cli11",
        "//third_party:nghttp2",
        "//third_party:protobuf",
    ],
)
