package(default_visibility = ["//:policy_users"])

cc_library(
    name = "model",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//nas",
        "//policy/gate",
        "//proto:decision_proto",
    ],
)
