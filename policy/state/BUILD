package(default_visibility = ["//:policy_users"])

cc_library(
    name = "state",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//nas",
        "//policy/model",
    ],
)
