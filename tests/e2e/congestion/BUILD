cc_test(
    name = "congestion_test",
    size = "medium",
    srcs = ["congestion_test.cc"],
    data = [
        "//cli:esmctl",
        "//server:esmd",
    ],
    deps = [
        "//tests/support",
        "//tests/support:server_process",
    ],
)
