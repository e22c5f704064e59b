package(default_visibility = [
    "//storage:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "entry",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//policy/state",
        "//proto:record_proto",
    ],
)
