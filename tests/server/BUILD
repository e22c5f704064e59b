cc_test(
    name = "server_test",
    srcs = [
        "access_test.cc",
        "batch_test.cc",
        "stall_test.cc",
    ],
    tags = ["asan"],
    deps = [
        "//proto:health_grpc",
        "//server:batch",
        "//server:status",
        "//server/access",
        "//server/rpc:rpc_server",
        "//tests/e2e/server:common",
        "//tests/storage:faulty_disk",
    ],
)
