cc_test(
    name = "demo_test",
    size = "medium",
    srcs = ["demo_test.cc"],
    data = [
        "//cli:esmctl",
        "//server:esmd",
        "//tools/demo",
    ],
    deps = [
        "//tests/support",
        "//third_party:absl",
    ],
)
