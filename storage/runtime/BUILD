package(default_visibility = ["//:storage_users"])

cc_library(
    name = "runtime",
    hdrs = glob(["*.h"]),
    deps = ["//third_party:absl"],
)
