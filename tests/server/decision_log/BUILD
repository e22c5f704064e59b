load("//tools/bazel:unity.bzl", "unity_test")

unity_test(
    name = "decision_log_test",
    srcs = glob(["*_test.cc"]),
    tags = [
        "asan",
        "tsan",
    ],
    deps = [
        "//proto:decision_log_proto",
        "//server/decision_log",
        "//tests/support",
        "//tests/support:decided",
        "//third_party:absl",
    ],
)
