load("//tools/bazel:unity.bzl", "unity_test")

cc_binary(
    name = "libstepped_clock.so",
    testonly = True,
    srcs = ["stepped_clock.cc"],
    linkshared = True,
    deps = ["//third_party:absl"],
)

unity_test(
    name = "congestion_test",
    size = "medium",
    srcs = [
        "congestion_test.cc",
        "storm_test.cc",
    ],
    data = [
        ":libstepped_clock.so",
        "//cli:esmctl",
        "//server:esmd",
    ],
    deps = [
        "//cli/simulate",
        "//tests/cli/simulate:trials",
        "//tests/support",
        "//tests/support:server_process",
        "//third_party:absl",
    ],
)
