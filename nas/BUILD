package(default_visibility = ["//:policy_users"])

cc_library(
    name = "nas",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = ["//third_party:absl"],
)
