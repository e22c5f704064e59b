load("//tools/bazel:unity.bzl", "unity_library")

package(default_testonly = True)

unity_library(
    name = "targets",
    srcs = [
        "input_targets.cc",
        "targets.cc",
    ],
    hdrs = [
        "input_targets.h",
        "targets.h",
    ],
    deps = [
        "//cli/capture",
        "//cli/inspect",
        "//cli/replay",
        "//nas",
        "//policy/decision",
        "//policy/file",
        "//policy/request",
        "//policy/ue",
        "//policy/yaml",
        "//proto:decision_log_proto",
    ],
)

# It needs Clang: see ./dev fuzz.
cc_binary(
    name = "fuzzer",
    srcs = ["fuzzer.cc"],
    linkopts = ["-fsanitize=fuzzer"],
    tags = ["manual"],
    deps = [":targets"],
)

cc_test(
    name = "seeds_test",
    size = "small",
    srcs = ["seeds_test.cc"],
    data = glob(["seeds/*"]),
    deps = [
        ":targets",
        "//policy/file",
        "//tests/support",
    ],
)
