exports_files(["tsan.supp"])

cc_library(
    name = "stores",
    testonly = True,
    srcs = ["stores.cc"],
    hdrs = ["stores.h"],
    visibility = ["//tests:__subpackages__"],
    deps = [
        "//storage/store",
        "//tests/storage/disk:faulty_disk",
        "//tests/support",
    ],
)

cc_test(
    name = "store_test",
    srcs = glob(["*_test.cc"]),
    data = ["tsan.supp"],
    env = {"TSAN_OPTIONS": "suppressions=tests/storage/store/tsan.supp"},
    tags = [
        "asan",
        "tsan",
    ],
    deps = [
        ":stores",
        "//storage/store",
        "//tests/support",
    ],
)
