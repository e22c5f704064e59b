cc_library(
    name = "slips",
    srcs = ["slips.cc"],
    hdrs = ["slips.h"],
    visibility = ["//policy:__subpackages__"],
    deps = [
        "//policy/file:document",
        "//policy/file:printable",
        "//third_party:absl",
    ],
)
