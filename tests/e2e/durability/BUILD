# `./dev soak` runs the long forms of these.
cc_test(
    name = "durability_test",
    size = "large",
    srcs = glob([
        "*.cc",
        "*.h",
    ]),
    args = ["--gtest_filter=-Soak.*"],
    data = [
        "//cli:esmctl",
        "//deploy/nats",
        "//server:esmd",
    ],
    deps = [
        "//tests/storage:nats_servers",
        "//tests/storage:storm",
        "//tests/support:certificates",
        "//tests/support:server_process",
    ],
)
