package(default_visibility = [
    "//cli:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "connection",
    srcs = ["connection.cc"],
    hdrs = ["connection.h"],
    deps = [
        "//cli:command",
        "//proto:decision_proto",
        "//server:default_address",
        "//third_party:grpc",
    ],
)
