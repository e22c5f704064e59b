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
    srcs = [
        "forms_test.cc",
        "logs_test.cc",
        "replay_test.cc",
        "replaying.h",
    ],
    data = ["//cli:esmctl"],
    deps = [
        ":capture_builder",
        "//cli/capture:decision_log",
        "//policy:decide",
        "//policy/file:load",
        "//server/observe:decision_log",
        "//tests/support",
        "//third_party:nlohmann_json",
    ],
)
