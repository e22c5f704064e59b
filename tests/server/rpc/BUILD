cc_test(
    name = "rpc_test",
    srcs = glob(["*_test.cc"]),
    tags = ["asan"],
    deps = [
        "//proto:health_grpc",
        "//server/node",
        "//server/rpc",
        "//tests/e2e/server:common",
        "//tests/storage/disk:faulty_disk",
        "//third_party:gtest_main",
    ],
)
