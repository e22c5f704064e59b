package(default_visibility = [
    "//server:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "metrics",
    hdrs = ["metrics.h"],
)

cc_library(
    name = "metrics_endpoint",
    hdrs = ["metrics_endpoint.h"],
)

cc_library(
    name = "decision_log",
    hdrs = ["decision_log.h"],
)
