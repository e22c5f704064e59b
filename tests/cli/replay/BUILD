load("//tools/bazel:unity.bzl", "unity_test")

unity_test(
    name = "replay_test",
    srcs = glob(["*_test.cc"]),
    data = ["//cli:esmctl"],
    deps = [
        "//cli/replay",
        "//policy/file",
        "//proto:decision_log_proto",
        "//tests/cli/capture:replaying",
        "//third_party:absl",
        "//third_party:gtest_main",
    ],
)
