package(default_visibility = [
    "//cli:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "commands",
    srcs = [
        "admin_command.h",
        "backoff.cc",
        "backup.cc",
        "congestion.cc",
        "describe.cc",
        "describe.h",
        "reload.cc",
        "restore.cc",
        "status.cc",
    ],
    deps = [
        "//cli:command",
        "//cli:flag_reader",
        "//cli:output",
        "//cli/connection",
        "//nas:apn",
        "//nas:digits",
        "//nas:timer",
        "//policy:proto_time",
        "//policy/file:document",
        "//proto:admin_proto",
        "//storage:describe_record",
        "//storage/disk:offline",
    ],
    alwayslink = True,
)
