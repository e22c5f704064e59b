package(
    default_testonly = True,
    default_visibility = ["//tests:__subpackages__"],
)

cc_test(
    name = "storage_test",
    size = "large",
    srcs = glob(["*_test.cc"]) + [
        "stores.cc",
        "stores.h",
    ],
    data = ["tsan.supp"] + glob(["format_1/*"]),
    env = {"TSAN_OPTIONS": "suppressions=tests/storage/tsan.supp"},
    tags = [
        "asan",
        "tsan",
    ],
    deps = [
        ":faulty_disk",
        ":nats_servers",
        ":storm",
        "//storage:database",
        "//storage:replica",
        "//storage:store",
        "//storage/disk:offline",
        "//storage/pool",
        "//storage/pool:member",
        "//tests/support",
        "//tests/support:certificates",
        "//third_party:nats",
        "//third_party:rocksdb",
    ],
)

cc_library(
    name = "nats_servers",
    srcs = ["nats_servers.cc"],
    hdrs = ["nats_servers.h"],
    deps = [
        "//tests/support",
    ],
)

cc_library(
    name = "faulty_disk",
    srcs = ["faulty_disk.cc"],
    hdrs = ["faulty_disk.h"],
    deps = [
        "//tests/support",
        "//third_party:rocksdb",
    ],
)

cc_library(
    name = "storm",
    hdrs = ["storm.h"],
    deps = ["//tests/support"],
)
