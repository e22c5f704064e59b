package(default_visibility = ["//:policy_users"])

cc_library(
    name = "yaml",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//nas",
        "//policy/model",
        "//proto:policy_proto",
        "//third_party:yaml_cpp",
    ],
)
