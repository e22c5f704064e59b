load("//tools/bazel:unity.bzl", "unity_test")

unity_test(
    name = "operator_test",
    srcs = glob(["*.cc"]),
    data = [
        "//:README.md",
        "//cli:esmctl",
        "//deploy/monitoring",
        "//docs:example",
        "//docs:pages",
        "//server:esmd",
    ],
    deps = [
        "//tests/cli/capture:capture_builder",
        "//tests/support",
        "//tests/support:server_process",
        "//third_party:absl",
        "//third_party:nlohmann_json",
    ],
)
