package(default_visibility = [
    "//server:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "metrics",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//policy/audit",
        "//policy/decision",
        "//proto:admin_proto",
        "//proto:decision_proto",
        "//server/decision_log",
        "//third_party:prometheus",
    ],
)
