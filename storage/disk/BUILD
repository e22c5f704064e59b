package(default_visibility = [
    "//storage:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "offline",
    srcs = ["offline.cc"],
    hdrs = ["offline.h"],
    visibility = [
        "//cli/admin:__pkg__",
        "//tests:__subpackages__",
    ],
    deps = [
        ":salvage",
        "//storage:codec",
        "//storage:data_directory",
        "//storage:rocksdb_options",
        "//storage:store",
        "//storage:table",
    ],
)

cc_library(
    name = "salvage",
    srcs = [
        "files.cc",
        "log_reader.cc",
        "log_reader.h",
        "replacement.cc",
        "salvage.cc",
        "table_reader.cc",
        "table_reader.h",
    ],
    hdrs = [
        "files.h",
        "keys.h",
        "replacement.h",
        "salvage.h",
    ],
    deps = [
        "//proto:record_proto",
        "//storage:codec",
        "//storage:data_directory",
        "//storage:rocksdb_options",
        "//third_party:absl",
        "//third_party:protobuf",
        "//third_party:rocksdb",
    ],
)
