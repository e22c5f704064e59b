package(default_visibility = ["//:storage_users"])

cc_library(
    name = "nats",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//storage/runtime",
        "//third_party:nats",
        "//third_party:openssl",
    ],
)
