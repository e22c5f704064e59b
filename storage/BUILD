cc_library(
    name = "store",
    hdrs = [
        "options.h",
        "store.h",
    ],
    visibility = ["//:storage_users"],
    deps = ["//policy:record"],
)
