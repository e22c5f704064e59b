package(default_visibility = [
    "//server:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "reload",
    srcs = [
        "changes.cc",
        "contents.cc",
        "edition.cc",
        "guards.cc",
        "saved.cc",
    ],
    hdrs = [
        "changes.h",
        "contents.h",
        "edition.h",
        "guards.h",
        "saved.h",
    ],
    deps = [
        "//policy:decide",
        "//policy/audit:answer",
        "//policy/audit:difference",
        "//policy/file:document",
        "//policy/file:load",
        "//policy/file:printable",
        "//proto:admin_proto",
        "//proto:saved_policy_proto",
        "//third_party:absl",
        "//third_party:spdlog",
    ],
)
