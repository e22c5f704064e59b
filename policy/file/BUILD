package(default_visibility = ["//:policy_users"])

cc_library(
    name = "file",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//nas",
        "//policy/gate",
        "//policy/lint",
        "//policy/model",
        "//policy/state",
        "//policy/yaml",
        "//proto:policy_proto",
        "//third_party:openssl",
    ],
)
