cc_library(
    name = "trials",
    testonly = True,
    srcs = ["trials.cc"],
    hdrs = ["trials.h"],
    visibility = ["//tests:__subpackages__"],
    deps = [
        "//cli/simulate:comparison",
        "//cli/simulate:simulation",
        "//policy/file:load",
    ],
)

cc_test(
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
        "//cli/simulate:comparison",
        "//cli/simulate:simulation",
        "//policy:offline",
        "//tests/support",
        "//third_party:protobuf",
    ],
)
