load("//tools/bazel:unity.bzl", "unity_test")

unity_test(
    name = "on_call_test",
    srcs = glob(["*_test.cc"]),
    data = [
        "//cli:esmctl",
        "//server:esmd",
    ],
    deps = [
        "//tests/support:server_process",
        "//third_party:absl",
    ],
)
