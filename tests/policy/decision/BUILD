package(default_testonly = True)

cc_library(
    name = "network",
    srcs = ["network.cc"],
    hdrs = ["network.h"],
    deps = [
        "//policy:offline",
        "//policy/file:load",
        "//tests/support",
        "//tests/support:samples",
    ],
)

cc_test(
    name = "decision_test",
    size = "medium",
    srcs = glob(
        ["*_test.cc"],
        exclude = ["mutation_test.cc"],
    ),
    data = ["//docs:decisions.md"],
    deps = [
        ":network",
        "//policy:mobility",
        "//policy:shed",
        "//tests/support:tshark",
    ],
)

cc_test(
    name = "mutation_test",
    size = "medium",
    srcs = ["mutation_test.cc"],
    tags = ["asan"],
    deps = [":network"],
)
