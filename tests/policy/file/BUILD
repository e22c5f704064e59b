load("//tools/bazel:unity.bzl", "unity_test")

cc_library(
    name = "policies",
    testonly = True,
    hdrs = ["policies.h"],
    visibility = ["//tests:__subpackages__"],
    deps = ["//policy/file"],
)

unity_test(
    name = "file_test",
    size = "small",
    srcs = glob(["*_test.cc"]),
    data = [
        "core.yaml",
        "//docs:policy.md",
    ],
    deps = [
        ":policies",
        "//policy/file",
        "//policy/lint",
        "//policy/yaml",
        "//proto:policy_test_proto",
        "//tests/support",
    ],
)

cc_binary(
    name = "load_cost",
    testonly = True,
    srcs = ["load_cost.cc"],
    deps = ["//policy/file"],
)
