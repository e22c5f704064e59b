cc_library(
    name = "capture_builder",
    testonly = True,
    srcs = ["capture_builder.cc"],
    hdrs = ["capture_builder.h"],
    visibility = ["//tests:__subpackages__"],
    deps = ["//tests/support"],
)

cc_test(
    name = "capture_test",
    srcs = ["replay_test.cc"],
    data = ["//cli:esmctl"],
    deps = [
        ":capture_builder",
        "//policy:decide",
        "//policy/file:load",
        "//server/observe:decision_log",
        "//tests/support",
        "//third_party:nlohmann_json",
    ],
)
