cc_test(
    name = "simulate_test",
    size = "medium",
    srcs = [
        "command_test.cc",
        "storm_test.cc",
    ],
    data = ["//cli:esmctl"],
    deps = [
        "//cli/simulate:comparison",
        "//cli/simulate:simulation",
        "//policy/file:load",
        "//tests/support",
        "//third_party:protobuf",
    ],
)
