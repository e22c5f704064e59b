package(default_visibility = [
    "//server:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "respond",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//policy/audit",
        "//policy/decision",
        "//policy/request",
        "//policy/state",
        "//proto:decision_proto",
        "//server/node",
    ],
)
