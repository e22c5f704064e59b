package(default_testonly = True)

cc_library(
    name = "targets",
    srcs = ["targets.cc"],
    hdrs = ["targets.h"],
    deps = [
        "//policy:forecast",
        "//policy:offline",
        "//policy/file:load",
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
