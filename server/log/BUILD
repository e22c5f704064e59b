package(default_visibility = [
    "//server:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "log",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//third_party:absl",
        "//third_party:grpc",
        "//third_party:protobuf",
        "//third_party:spdlog",
    ],
)
