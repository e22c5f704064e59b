package(default_visibility = ["//:programs"])

cc_library(
    name = "net",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//third_party:absl",
        "//third_party:openssl",
    ],
)
