cc_library(
    name = "pool",
    hdrs = [
        "options.h",
        "pool.h",
    ],
    visibility = ["//:storage_users"],
    deps = [
        "//policy/congestion",
        "//storage:store",
    ],
)
