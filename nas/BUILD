package(default_visibility = ["//:policy_users"])

[cc_library(
    name = name,
    srcs = [name + ".cc"],
    hdrs = [name + ".h"],
    deps = ["//third_party:absl"],
) for name in [
    "apn",
    "cause",
    "digits",
    "hex",
    "timer",
    "types",
]]

cc_library(
    name = "wire",
    srcs = ["wire.cc"],
    hdrs = ["wire.h"],
    visibility = ["//cli:__subpackages__"],
    deps = [":types"],
)

cc_library(
    name = "padding",
    srcs = ["padding.cc"],
    hdrs = ["padding.h"],
    deps = [":wire"],
)

cc_library(
    name = "uplink",
    srcs = ["uplink.cc"],
    hdrs = ["uplink.h"],
    deps = [
        ":apn",
        ":cause",
        ":types",
        ":wire",
    ],
)

cc_library(
    name = "downlink",
    srcs = ["downlink.cc"],
    hdrs = ["downlink.h"],
    deps = [
        ":cause",
        ":timer",
        ":types",
        ":wire",
    ],
)

cc_library(
    name = "tft",
    srcs = ["tft.cc"],
    hdrs = ["tft.h"],
    deps = [
        ":cause",
        ":types",
        ":wire",
    ],
)
