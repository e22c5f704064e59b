load("//tools/bazel:unity.bzl", "unity_test")

unity_test(
    name = "server_test",
    srcs = [
        "admin_test.cc",
        "liveness_test.cc",
        "loops_test.cc",
        "process_test.cc",
        "serving_test.cc",
        "tls_test.cc",
    ],
    data = [
        "//cli:esmctl",
        "//server:esmd",
    ],
    deps = [
        ":common",
        "//proto:health_grpc",
        "//tests/support:certificates",
        "//third_party:absl",
    ],
)

cc_library(
    name = "common",
    testonly = True,
    hdrs = ["common.h"],
    visibility = ["//tests/server/rpc:__pkg__"],
    deps = ["//tests/support:server_process"],
)
