package(default_visibility = ["//:policy_users"])

cc_library(
    name = "api",
    hdrs = glob(["*.h"]),
    deps = [
        "//nas:downlink",
        "//proto:decision_proto",
    ],
)
