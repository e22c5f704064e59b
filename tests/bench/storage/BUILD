package(default_testonly = True)

cc_binary(
    name = "pool",
    srcs = ["pool.cc"],
    data = ["//server:esmd"],
    deps = [
        "//tests/storage:nats_servers",
        "//tests/support:server_process",
    ],
)
