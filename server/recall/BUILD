package(default_visibility = [
    "//server:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "options",
    hdrs = ["options.h"],
    deps = ["//third_party:absl"],
)

cc_library(
    name = "recall",
    srcs = [
        "event.cc",
        "fields.cc",
        "fields.h",
        "history.cc",
        "leaders.cc",
        "page_file.cc",
        "recorder.cc",
        "texts.cc",
    ],
    hdrs = [
        "event.h",
        "history.h",
        "leaders.h",
        "page_file.h",
        "recorder.h",
        "texts.h",
    ],
    deps = [
        ":options",
        "//nas:cause",
        "//nas:digits",
        "//nas:timer",
        "//policy",
        "//policy:proto_time",
        "//policy:request",
        "//proto:admin_proto",
        "//storage:periodic",
        "//third_party:absl",
        "//third_party:spdlog",
    ],
)
