package(default_visibility = [
    "//cli:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "connection",
    srcs = ["connection.cc"],
    hdrs = ["connection.h"],
    deps = [
        ":tls",
        "//cli:command",
        "//cli:flag_reader",
        "//proto:decision_proto",
        "//server:default_address",
        "//server/access:pem",
        "//third_party:grpc",
    ],
)

cc_library(
    name = "tls",
    srcs = ["tls.cc"],
    hdrs = ["tls.h"],
    deps = [
        "//server/access:listen_address",
        "//server/access:pem",
        "//third_party:openssl",
    ],
)
