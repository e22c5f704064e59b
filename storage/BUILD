package(default_visibility = [
    "//storage:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "store",
    srcs = [
        "janitor.cc",
        "janitor.h",
        "store.cc",
    ],
    hdrs = ["store.h"],
    visibility = ["//:storage_users"],
    deps = [
        ":database",
        ":options",
        ":periodic",
        ":replica",
        ":table",
        "//policy:record",
    ],
)

cc_library(
    name = "describe_record",
    srcs = ["describe_record.cc"],
    hdrs = ["describe_record.h"],
    visibility = [
        "//:storage_users",
        "//cli/admin:__pkg__",
    ],
    deps = [
        ":store",
        "//policy:proto_time",
        "//proto:admin_proto",
    ],
)

cc_library(
    name = "options",
    hdrs = ["options.h"],
    visibility = ["//:storage_users"],
    deps = ["//third_party:absl"],
)

cc_library(
    name = "replica",
    srcs = [
        "journal.cc",
        "outbox.cc",
        "replica.cc",
    ],
    hdrs = [
        "clock.h",
        "journal.h",
        "outbox.h",
        "replica.h",
    ],
    deps = [
        ":database",
        ":entry",
        ":periodic",
        ":table",
    ],
)

cc_library(
    name = "table",
    srcs = [
        "shard.cc",
        "slot.cc",
    ],
    hdrs = [
        "page_allocator.h",
        "shard.h",
        "slot.h",
        "table.h",
    ],
    deps = [":entry"],
)

cc_library(
    name = "database",
    srcs = ["database.cc"],
    hdrs = ["database.h"],
    deps = [
        ":codec",
        ":data_directory",
        ":options",
        ":rocksdb_options",
        "//storage/disk:salvage",
        "//third_party:rocksdb",
    ],
)

cc_library(
    name = "data_directory",
    srcs = ["data_directory.cc"],
    hdrs = ["data_directory.h"],
    deps = ["//third_party:absl"],
)

cc_library(
    name = "rocksdb_options",
    srcs = ["rocksdb_options.cc"],
    hdrs = ["rocksdb_options.h"],
    deps = [
        ":options",
        "//third_party:rocksdb",
    ],
)

cc_library(
    name = "codec",
    srcs = ["codec.cc"],
    hdrs = ["codec.h"],
    deps = [
        ":entry",
        "//proto:record_proto",
    ],
)

cc_library(
    name = "entry",
    hdrs = ["entry.h"],
    deps = ["//policy:record"],
)

cc_library(
    name = "periodic",
    hdrs = ["periodic.h"],
    visibility = ["//:storage_users"],
)
