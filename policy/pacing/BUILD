package(default_visibility = ["//:policy_users"])

cc_library(
    name = "pacing",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//nas",
        "//policy/model",
        "//policy/state",
        "//policy/ue",
    ],
)
