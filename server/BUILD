package(default_visibility = [
    "//server:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "default_address",
    hdrs = ["default_address.h"],
    visibility = ["//:programs"],
)
