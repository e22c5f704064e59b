package(default_testonly = True)

cc_library(
    name = "traffic",
    srcs = ["traffic.cc"],
    hdrs = ["traffic.h"],
    visibility = ["//tests/bench:__subpackages__"],
    deps = [
        "//nas",
        "//proto:decision_proto",
    ],
)

cc_binary(
    name = "null_server",
    srcs = ["null_server.cc"],
    deps = [
        "//proto:decision_grpc",
        "//third_party:absl",
    ],
)

cc_binary(
    name = "drive_library",
    srcs = ["drive_library.cc"],
    deps = [
        ":traffic",
        "//client:esmclient",
        "//third_party:absl",
    ],
)

cc_binary(
    name = "micro",
    srcs = ["micro.cc"],
    deps = [
        ":traffic",
        "//policy/decision",
        "//policy/file",
        "//storage/store",
        "//third_party:benchmark",
    ],
)

cc_test(
    name = "drive_test",
    srcs = ["drive_test.cc"],
    data = [
        "policy.yaml",
        "//server:esmd",
        "//tests/bench/drive",
    ],
    deps = ["//tests/support:server_process"],
)

cc_binary(
    name = "storms",
    testonly = True,
    srcs = ["storms.cc"],
    deps = [
        "//tests/cli/simulate:trials",
        "//third_party:absl",
    ],
)
