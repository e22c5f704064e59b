load("//tools/bazel:unity.bzl", "unity_test")

cc_library(
    name = "nats_servers",
    testonly = True,
    srcs = ["nats_servers.cc"],
    hdrs = ["nats_servers.h"],
    visibility = ["//tests:__subpackages__"],
    deps = [
        "//tests/support",
        "//third_party:absl",
    ],
)

cc_library(
    name = "storm",
    testonly = True,
    hdrs = ["storm.h"],
    visibility = ["//tests:__subpackages__"],
    deps = ["//third_party:absl"],
)

unity_test(
    name = "pool_test",
    size = "large",
    srcs = glob(["*_test.cc"]),
    data = ["//tests/storage/store:tsan.supp"],
    env = {"TSAN_OPTIONS": "suppressions=tests/storage/store/tsan.supp"},
    tags = [
        "asan",
        "tsan",
    ],
    deps = [
        ":nats_servers",
        ":storm",
        "//storage/pool",
        "//storage/store",
        "//tests/storage/store:stores",
        "//tests/support",
        "//tests/support:certificates",
        "//third_party:nats",
    ],
)
