package(default_visibility = [
    "//:storage_users",
    "//cli/admin:__pkg__",
])

cc_library(
    name = "store",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//policy/api",
        "//policy/state",
        "//proto:admin_proto",
        "//storage/disk",
        "//storage/entry",
        "//storage/memory",
        "//storage/runtime",
    ],
)
