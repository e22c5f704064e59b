package(default_visibility = ["//:storage_users"])

cc_library(
    name = "pool",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//policy/pacing",
        "//proto:record_proto",
        "//storage/entry",
        "//storage/memory",
        "//storage/nats",
        "//storage/runtime",
        "//storage/store",
    ],
)
