package(default_visibility = [
    "//server:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "process",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//:version",
        "//server/admin",
        "//server/log",
        "//server/metrics",
        "//server/node",
        "//server/rpc",
        "//third_party:absl",
        "//third_party:spdlog",
        "//third_party:systemd",
    ],
)
