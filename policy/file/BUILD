# Any YAML file that a proto describes.
cc_library(
    name = "document",
    srcs = [
        "diagnostic.cc",
        "schema.cc",
        "text.cc",
        "values.cc",
        "yaml.cc",
    ],
    hdrs = [
        "diagnostic.h",
        "schema.h",
        "text.h",
        "values.h",
        "yaml.h",
    ],
    visibility = ["//:policy_users"],
    deps = [
        "//nas:apn",
        "//nas:digits",
        "//policy:condition",
        "//proto:policy_proto",
        "//third_party:absl",
        "//third_party:yaml_cpp",
    ],
)

cc_library(
    name = "load",
    srcs = [
        "apns.cc",
        "apns.h",
        "causes.cc",
        "causes.h",
        "list_file.cc",
        "list_file.h",
        "lists.cc",
        "lists.h",
        "load.cc",
        "rules.cc",
        "rules.h",
        "timers.cc",
        "timers.h",
        "version.cc",
        "version.h",
        "when.cc",
        "when.h",
    ],
    hdrs = ["load.h"],
    visibility = ["//:policy_users"],
    deps = [
        ":document",
        "//nas:timer",
        "//policy",
        "//third_party:openssl",
    ],
)
