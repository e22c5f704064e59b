package(default_visibility = ["//:policy_users"])

cc_library(
    name = "api",
    hdrs = glob(["*.h"]),
    deps = [
        "//nas",
        "//proto:decision_proto",
    ],
)
