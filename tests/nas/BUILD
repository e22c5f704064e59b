load("//tools/bazel:unity.bzl", "unity_test")

unity_test(
    name = "nas_test",
    size = "medium",
    srcs = glob(["*_test.cc"]),
    deps = [
        "//nas",
        "//tests/support",
        "//tests/support:samples",
        "//tests/support:tshark",
    ],
)
