package(default_testonly = True)

cc_library(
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
        "//cli/capture:decision_log",
        "//cli/inspect:pasted_hex",
        "//cli/inspect:written_request",
        "//nas:padding",
        "//policy:forecast",
        "//policy:offline",
        "//policy/file:load",
        "//policy/file:printable",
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
        "//tests/support",
    ],
)
