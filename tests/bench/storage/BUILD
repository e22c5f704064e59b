package(default_testonly = True)

cc_binary(
    name = "pool",
    srcs = ["pool.cc"],
    data = ["//server:esmd"],
    deps = [
        "//tests/storage/pool:nats_servers",
        "//tests/support:server_process",
        "//third_party:absl",
    ],
)
