package(default_visibility = ["//:policy_users"])

cc_library(
    name = "request",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//nas",
        "//policy/api",
        "//policy/gate",
        "//policy/model",
        "//policy/ue",
        "//proto:decision_proto",
    ],
)
