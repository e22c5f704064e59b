load("//tools/bazel:unity.bzl", "unity_test")

cc_library(
    name = "capture_builder",
    testonly = True,
    srcs = ["capture_builder.cc"],
    hdrs = ["capture_builder.h"],
    visibility = ["//tests:__subpackages__"],
    deps = [
        "//tests/support",
        "//third_party:absl",
    ],
)

cc_library(
    name = "replaying",
    testonly = True,
    hdrs = ["replaying.h"],
    visibility = ["//tests:__subpackages__"],
    deps = [
        ":capture_builder",
        "//tests/support",
        "//third_party:absl",
        "//third_party:nlohmann_json",
    ],
)

unity_test(
    name = "capture_test",
    srcs = glob(["*_test.cc"]),
    data = ["//cli:esmctl"],
    deps = [
        ":capture_builder",
        ":replaying",
        "//policy/decision",
        "//policy/file",
        "//server/decision_log",
        "//tests/support",
        "//third_party:nlohmann_json",
    ],
)
