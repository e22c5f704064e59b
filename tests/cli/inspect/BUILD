cc_test(
    name = "inspect_test",
    size = "medium",
    srcs = ["inspect_test.cc"],
    data = [
        "//cli:esmctl",
        "//server:esmd",
    ],
    deps = [
        "//cli/inspect",
        "//tests/support:samples",
        "//tests/support:server_process",
    ],
)
