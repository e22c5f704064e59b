load("//tools/bazel:unity.bzl", "unity_test")

# `./dev soak` runs the long forms of these.
unity_test(
    name = "durability_test",
    size = "large",
    srcs = glob([
        "*.cc",
        "*.h",
    ]),
    args = ["--gtest_filter=-Soak.*"],
    data = [
        "//cli:esmctl",
        "//deploy/nats",
        "//server:esmd",
    ],
    deps = [
        "//tests/storage/pool:nats_servers",
        "//tests/storage/pool:storm",
        "//tests/support:certificates",
        "//tests/support:server_process",
        "//third_party:absl",
    ],
)
