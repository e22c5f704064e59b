load("//tools/bazel:unity.bzl", "unity_test")

package(default_testonly = True)

cc_library(
    name = "network",
    srcs = ["network.cc"],
    hdrs = ["network.h"],
    deps = [
        "//nas",
        "//policy/decision",
        "//policy/file",
        "//proto:decision_proto",
        "//tests/support",
    ],
)

unity_test(
    name = "decision_test",
    size = "medium",
    srcs = glob(
        ["*_test.cc"],
        exclude = ["mutation_test.cc"],
    ),
    data = ["//docs:decisions.md"],
    deps = [
        ":network",
        "//policy/decision",
        "//policy/file",
        "//policy/gate",
        "//policy/request",
        "//policy/state",
        "//policy/ue",
        "//tests/support",
        "//tests/support:samples",
        "//tests/support:tshark",
    ],
)

cc_test(
    name = "mutation_test",
    size = "medium",
    srcs = ["mutation_test.cc"],
    tags = ["asan"],
    deps = [
        ":network",
        "//nas",
        "//tests/support",
        "//tests/support:samples",
    ],
)
