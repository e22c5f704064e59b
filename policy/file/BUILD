# Any YAML file that a proto describes.
cc_library(
    name = "document",
    srcs = [
        "diagnostic.cc",
        "ranges.cc",
        "schema.cc",
        "text.cc",
        "values.cc",
        "yaml.cc",
        "yaml_slips.cc",
        "yaml_slips.h",
    ],
    hdrs = [
        "diagnostic.h",
        "ranges.h",
        "schema.h",
        "text.h",
        "values.h",
        "yaml.h",
    ],
    visibility = ["//:policy_users"],
    deps = [
        "//nas:apn",
        "//nas:digits",
        "//nas:timer",
        "//policy:capacity",
        "//policy:condition",
        "//proto:policy_proto",
        "//third_party:absl",
        "//third_party:yaml_cpp",
    ],
)

cc_library(
    name = "printable",
    srcs = ["printable.cc"],
    hdrs = ["printable.h"],
    visibility = ["//:policy_users"],
    deps = ["//third_party:absl"],
)

cc_library(
    name = "covers",
    srcs = ["covers.cc"],
    hdrs = ["covers.h"],
    visibility = ["//tests/policy_file:__pkg__"],
    deps = ["//policy:condition"],
)

cc_library(
    name = "load",
    srcs = [
        "apns.cc",
        "causes.cc",
        "causes.h",
        "dead_rules.cc",
        "dead_rules.h",
        "list_file.cc",
        "list_file.h",
        "lists.cc",
        "lists.h",
        "load.cc",
        "long_holds.cc",
        "long_holds.h",
        "rules.cc",
        "rules.h",
        "timers.cc",
        "timers.h",
        "version.cc",
        "version.h",
        "when.cc",
        "when.h",
    ],
    hdrs = [
        "apns.h",
        "load.h",
    ],
    visibility = ["//:policy_users"],
    deps = [
        ":covers",
        ":document",
        "//nas:timer",
        "//policy",
        "//policy:back_off",
        "//policy:exemption",
        "//policy:forecast",
        "//third_party:openssl",
    ],
)
