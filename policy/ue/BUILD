package(default_visibility = ["//:policy_users"])

cc_library(
    name = "ue",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//nas",
        "//policy/api",
        "//proto:decision_proto",
    ],
)
