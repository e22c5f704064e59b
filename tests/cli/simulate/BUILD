load("//tools/bazel:unity.bzl", "unity_test")

cc_library(
    name = "trials",
    testonly = True,
    srcs = ["trials.cc"],
    hdrs = ["trials.h"],
    visibility = ["//tests:__subpackages__"],
    deps = [
        "//cli/simulate",
        "//policy/file",
        "//policy/model",
    ],
)

unity_test(
    name = "simulate_test",
    size = "medium",
    srcs = [
        "adaptive_test.cc",
        "command_test.cc",
        "storm_test.cc",
    ],
    data = ["//cli:esmctl"],
    deps = [
        ":trials",
        "//cli/simulate",
        "//policy/decision",
        "//tests/support",
        "//third_party:protobuf",
    ],
)
