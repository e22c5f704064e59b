load("//tools/bazel:unity.bzl", "unity_test")

unity_test(
    name = "pacing_test",
    size = "small",
    srcs = glob(["*_test.cc"]),
    tags = [
        "asan",
        "tsan",
    ],
    deps = [
        "//nas",
        "//policy/pacing",
        "//third_party:gtest_main",
    ],
)
