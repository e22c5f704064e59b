load("//tools/bazel:unity.bzl", "unity_test")

unity_test(
    name = "yaml_test",
    size = "small",
    srcs = glob(["*_test.cc"]),
    deps = [
        "//policy/yaml",
        "//tests/policy/file:policies",
        "//third_party:gtest_main",
    ],
)
