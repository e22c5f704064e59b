package(
    default_testonly = True,
    default_visibility = ["//tests:__subpackages__"],
)

cc_library(
    name = "support",
    srcs = ["support.cc"],
    hdrs = ["support.h"],
    deps = [
        "//nas",
        "//third_party:gtest_main",
    ],
)

cc_library(
    name = "server_process",
    srcs = ["server_process.cc"],
    hdrs = ["server_process.h"],
    deps = [
        ":support",
        "//proto:admin_grpc",
        "//proto:decision_grpc",
        "//third_party:absl",
    ],
)

cc_library(
    name = "certificates",
    srcs = ["certificates.cc"],
    hdrs = ["certificates.h"],
    deps = [":support"],
)

cc_library(
    name = "samples",
    hdrs = ["samples.h"],
)

cc_library(
    name = "tshark",
    srcs = ["tshark.cc"],
    hdrs = ["tshark.h"],
    deps = [":support"],
)

cc_library(
    name = "decided",
    hdrs = ["decided.h"],
    deps = [
        "//policy/decision",
        "//policy/file",
    ],
)
