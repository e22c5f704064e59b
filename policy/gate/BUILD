package(default_visibility = ["//:policy_users"])

cc_library(
    name = "gate",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//nas",
        "//proto:decision_proto",
    ],
)
