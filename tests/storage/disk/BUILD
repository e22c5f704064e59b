load("//tools/bazel:unity.bzl", "unity_test")

cc_library(
    name = "faulty_disk",
    testonly = True,
    srcs = ["faulty_disk.cc"],
    hdrs = ["faulty_disk.h"],
    visibility = ["//tests:__subpackages__"],
    deps = [
        "//tests/support",
        "//third_party:rocksdb",
    ],
)

unity_test(
    name = "disk_test",
    size = "large",
    srcs = glob(["*_test.cc"]),
    data = ["//tests/storage/store:tsan.supp"] + glob(["format_1/*"]),
    env = {"TSAN_OPTIONS": "suppressions=tests/storage/store/tsan.supp"},
    tags = [
        "asan",
        "tsan",
    ],
    deps = [
        "//storage/disk",
        "//storage/store",
        "//tests/storage/store:stores",
        "//tests/support",
        "//third_party:rocksdb",
    ],
)
